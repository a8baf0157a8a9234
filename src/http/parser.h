/* Reads a request of HTTP/1 (RFC 9112), and refuses all that a proxy could have read otherwise. A
 * pure function, for any thread. For use inside http/. */
#pragma once

#include "http/request.h"

/* Fills an empty request from the start of the input. With HTTP_OK, `used` is its length there. */
enum http_status http_parse(struct text input, struct http_request *request, size_t *used);
