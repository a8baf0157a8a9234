/* DNS over HTTPS (RFC 8484): a request's query, and the way back to it. It owns the request until
 * the reply, and runs on the event loop. */
#pragma once

#include "http/request.h"

#define DOH_PATH "/dns-query"

struct doh_request {
    struct http_request *http; /* NULL once it has been answered */
    struct address client;
    bool is_proxied;
    size_t holds;
    struct buffer query;
};

/* Takes over the request, and holds it once. NULL, and it is answered, if it has no query. */
struct doh_request *doh_begin(struct http_request *http, struct address client, bool is_proxied);
void doh_send(struct doh_request *request, const uint8_t *wire, size_t size);
/* One that has had no reply by its last release gets an error. */
void doh_release(struct doh_request *request);
