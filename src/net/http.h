/* A small HTTP server, with few connections that each last a short while. It owns its
 * socket and its connections, and runs on the event loop. */
#pragma once

#include <event2/event.h>
#include <event2/http.h>

#include "base/address.h"

#define HTTP_PLAIN_TEXT "text/plain; charset=utf-8"
#define HTTP_JSON "application/json"

/* Those that libevent 2.1 has no name for. */
enum { HTTP_STATUS_UNAUTHORIZED = 401, HTTP_STATUS_FORBIDDEN = 403, HTTP_STATUS_TOO_MANY = 429 };

struct http;

typedef void http_handler(struct evhttp_request *request, void *context);

/* NULL, with errno set, if the address cannot be had. */
struct http *http_open(struct event_base *base, const struct address *address, http_handler *handle,
                       void *context);
void http_close(struct http *http);
/* Frees the body. */
void http_reply(struct evhttp_request *request, int status, const char *type, struct buffer *body);

struct address http_client_address(struct evhttp_request *request);
void http_reply_text(struct evhttp_request *request, int status, const char *text);
/* A header, or a field of a query string; empty if it is absent. */
struct text http_field(const struct evkeyvalq *fields, const char *name);
