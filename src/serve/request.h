/* The queries that a worker cannot answer at once, and all that come over TCP. It owns a copy of
 * each until its reply has left, and runs on the event loop. */
#pragma once

#include "answer/environment.h"
#include "net/upstream.h"
#include "serve/device_tracker.h"
#include "serve/responder.h"

struct requests;

struct requests_setup {
    struct event_base *base;
    const struct environment *environment;
    struct device_tracker *devices;
    struct upstream_driver *upstream;
    struct responder *responder;
    /* Takes a message that query_is_operation is true for. */
    void (*on_operation)(void *context, const struct route *route, const uint8_t *wire,
                         size_t size);
    void *context;
};

/* NULL when memory or descriptors run out. */
struct requests *requests_new(const struct requests_setup *setup);
/* Drops the queries that wait. No worker may be left. */
void requests_free(struct requests *requests);

/* From any thread. When the loop is too far behind, the query is dropped. */
void requests_hand_over(struct requests *requests, uint64_t socket,
                        const struct datagram *datagram);
/* From any thread: has the loop fetch the context's expiring entries again. */
void requests_prefetch(struct requests *requests, const struct query_context *context,
                       uint16_t type);

/* Takes a well-formed query. `tsig`, unless it is NULL, is copied to sign the reply. */
void requests_start(struct requests *requests, const struct route *route, const uint8_t *wire,
                    size_t size, const struct tsig *tsig);
/* Takes any message that has come to the event loop. */
void requests_take(struct requests *requests, const struct route *route, const uint8_t *wire,
                   size_t size);
/* The `on_message` of a TCP service whose context is the requests. */
void requests_take_tcp(void *requests, struct tcp_client *client, const uint8_t *wire, size_t size);
/* How many wait for the resolver. */
size_t requests_pending(const struct requests *requests);
