/* TLS on a stream's buffers. OpenSSL never sees the socket, so one call does a bounded amount of
 * work and never waits to write. It runs on the event loop. For use inside net/. */
#pragma once

#include "net/stream.h"

/* Each is false if the connection is lost. */
bool stream_tls_begin(struct stream *stream);
/* Adds to the input what these bytes hold. */
bool stream_tls_decrypt(struct stream *stream, struct text bytes);
/* Moves the output to `encrypted`. */
bool stream_tls_encrypt(struct stream *stream);
/* Adds the closing alert to `encrypted`, where that can be done, and frees the session. */
void stream_tls_end(struct stream *stream);
