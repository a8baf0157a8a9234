/* An operation: a transfer request, a NOTIFY, an UPDATE or a signed query. It owns a copy of the
 * message, and belongs to the event loop, though an update's job reads it. */
#pragma once

#include "answer/environment.h"
#include "serve/responder.h"

/* What all operations share. */
struct operations {
    const struct environment *environment;
    struct responder *responder;
    uint64_t refusals_logged;
    struct logged_refusal {
        uint64_t hash, next_ms;
    } recent_refusals[16];
};

struct operation {
    struct operations *shared;
    struct route route;
    struct query query;
    struct tsig tsig;
    uint64_t received_ns;
    size_t size;
    uint8_t wire[];
};

/* Copies and parses the message. NULL when memory runs out. */
struct operation *operation_new(struct operations *shared, const struct route *route,
                                const uint8_t *wire, size_t size);
/* Replies, and frees it. `why` may be NULL. */
void operation_finish(struct operation *operation, unsigned rcode, const char *why);
/* Logs a refusal, though not more than a few a second, nor the same one twice in a minute, and
 * finishes with it. */
void operation_refuse(struct operation *operation, unsigned rcode, const char *why);
void operation_free(struct operation *operation);

/* The snapshot in service. */
const struct snapshot *operation_snapshot(const struct operation *operation);
/* The zone that the question names, or NULL. */
const struct catalog_entry *operation_zone(const struct operation *operation);
bool operation_has_key(const struct operation *operation, const struct tsig_key *key);
/* The server whose address it comes from, on any port; or NULL. */
const struct address *operation_sender_among(const struct operation *operation,
                                             struct upstreams servers);
