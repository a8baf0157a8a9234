/* Messages that are more than a plain query: transfers, NOTIFY, updates, and whatever is signed. */
#pragma once

#include "server/publish.h"
#include "server/route.h"
#include "xfer/tsig.h"

struct operation {

    struct server *server;
    struct route route;
    struct query query;
    struct tsig tsig;
    uint64_t received;
    size_t size;
    uint8_t wire[];
};

/* For a query that query_is_operation is true for. */
void operation_start(struct server *server, const struct route *route, const uint8_t *wire,
                     size_t size);
/* Replies, and frees it. `why` may be NULL. */
void operation_finish(struct operation *operation, unsigned rcode, const char *why);
void operation_free(struct operation *operation);

/* The zone that the question names, or NULL. */
const struct catalog_entry *operation_zone(const struct operation *operation);
bool operation_has_key(const struct operation *operation, const struct tsig_key *key);
/* Logs a refusal, though not more than a few a second, and finishes with it. */
void operation_refuse(struct operation *operation, unsigned rcode, const char *why);
