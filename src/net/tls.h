/* DNS over TLS (RFC 7858) or HTTPS (RFC 8484) to upstream servers. Queries to one server share a
 * connection. The pool owns the connections, and runs on the event loop. */
#pragma once

#include <event2/event.h>

#include "base/list.h"
#include "net/doh_client.h"
#include "resolve/host.h"

struct tls_connection;

/* The caller's memory, from tls_send until tls_cancel. */
struct tls_query {
    struct list link;
    struct tls_connection *connection;
    struct exchange *exchange;
    bool for_time_server;
    unsigned closed_in_a_row; /* connections that it was sent on and that answered nothing */
    struct doh_query doh;
    size_t size;
    uint8_t wire[OUTGOING_MAX_SIZE];
};

struct tls_pool {
    struct event_base *base;
    /* False if the message is not the reply. Either may cancel the query. */
    bool (*on_reply)(struct tls_pool *pool, struct exchange *exchange, const uint8_t *wire,
                     size_t size);
    void (*on_failure)(struct tls_pool *pool, struct exchange *exchange, const char *why);
    const char *authorities;    /* certificates as PEM text; NULL: the system's */
    struct ssl_ctx_st *context; /* made for the first connection */
    struct list connections;
    uint64_t next_warning;
};

/* False, with errno set, if no connection can be started. */
bool tls_send(struct tls_pool *pool, const struct outgoing *outgoing, struct tls_query *query);
void tls_cancel(struct tls_query *query);
/* The text stays borrowed. If it differs, later queries get connections that are checked anew. */
void tls_set_authorities(struct tls_pool *pool, const char *authorities);
/* Every query must be cancelled first. */
void tls_close(struct tls_pool *pool);
