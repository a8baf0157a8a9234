/* DNS messages on a TCP or TLS stream, each after its 16-bit length. The caller owns the stream, on
 * the event loop. */
#pragma once

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <stdbool.h>
#include <stdint.h>

/* The next message if it has all arrived, or NULL. It stays until frame_drop. */
const uint8_t *frame_peek(struct bufferevent *stream, size_t *size);
void frame_drop(struct bufferevent *stream, size_t size);
bool frame_write(struct bufferevent *stream, const uint8_t *message, size_t size);
