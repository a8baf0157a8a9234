/* The client's side of DNS over HTTP/2 (RFC 8484), on a connection that the caller owns. It runs on
 * the event loop. */
#pragma once

#include <event2/buffer.h>

#include "base/buffer.h"

struct doh_client;

/* The caller's memory, from doh_client_ask until `on_end` or doh_client_cancel. */
struct doh_query {
    const uint8_t *wire;
    size_t size, sent;
    int32_t stream_id;
    unsigned status; /* of HTTP; 0 if the server has given none, and so may be asked again */
    struct buffer reply;
};

/* NULL, with errno set, if memory runs out or there is no libnghttp2. */
struct doh_client *doh_client_new(const char *authority, const char *path,
                                  void (*on_end)(struct doh_query *query));
/* No query hears of it. */
void doh_client_free(struct doh_client *client);

bool doh_client_ask(struct doh_client *client, struct doh_query *query);
void doh_client_cancel(struct doh_client *client, struct doh_query *query);
/* Takes all the input, and adds to the output. Either may be NULL. False if the connection is lost.
 */
bool doh_client_run(struct doh_client *client, struct evbuffer *input, struct evbuffer *output);
/* True once the server takes no new queries on this connection. */
bool doh_client_is_ending(const struct doh_client *client);
