/* The server's side of one HTTP/2 connection (RFC 9113), by way of libnghttp2. It owns the requests
 * that are not with their handler, and runs on the event loop. For use inside http/. */
#pragma once

#include "http/request.h"
#include "net/stream.h"

struct version2;

/* The library must have been loaded. NULL when memory runs out. */
struct version2 *version2_new(struct stream *stream, http_handler *handle, void *context);
void version2_free(struct version2 *connection);
/* As a stream service's `serve`. */
enum stream_next version2_serve(struct version2 *connection);
