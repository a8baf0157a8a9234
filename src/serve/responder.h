/* Sends the replies that the event loop makes, and counts them. It owns one buffer for them, and
 * borrows the listeners' sockets. */
#pragma once

#include "serve/route.h"
#include "stats/query_log.h"
#include "stats/stats.h"
#include "xfer/tsig.h"

struct responder;

/* Borrows its arguments. NULL when memory runs out. */
struct responder *responder_new(struct stats *stats, struct query_log *query_log);
void responder_free(struct responder *responder);

/* A route names its socket by number, as a reload may close the socket while a query waits. The
 * memory is the listener's, which takes it out with list_remove. */
struct udp_socket {
    struct list link;
    uint64_t number;
    int fd;
};

void responder_add_socket(struct responder *responder, struct udp_socket *socket);

struct answered {
    const struct query_context *context;
    const struct query *query;
    const struct reply *reply;
    const uint8_t *wire; /* of the query */
    size_t size;
    struct tsig *tsig; /* or NULL */
    uint64_t received_ns;
};

/* Writes, signs, sends, counts and logs the reply. */
void responder_reply(struct responder *responder, const struct route *route,
                     const struct answered *answered);

/* Room for one message of any size, until the next call of responder_reply. */
uint8_t *responder_buffer(struct responder *responder);
/* Sends a finished message. Does nothing if the client or the socket has gone. */
void responder_send(struct responder *responder, const struct route *route, const uint8_t *wire,
                    size_t size);
