/* Answers one question from zones, the cache and a finished lookup, link by link along its
 * aliases. It never allocates, locks or waits, and runs on any thread. */
#pragma once

#include "resolve/resolver.h"
#include "server/local.h"

enum answer_source {
    SOURCE_NONE,
    SOURCE_ZONE,
    SOURCE_CACHE,
    SOURCE_UPSTREAM,
    SOURCE_STALE,
    SOURCE_BLOCKED,
    SOURCE_COUNT
};

extern const char *const answer_source_names[SOURCE_COUNT];

/* Where one link of an answer came from: one of `local`, `entry` and `block`. */
struct link_origin {
    const uint8_t *name;
    uint16_t type;
    enum answer_source source;
    const struct local *local;
    const struct cache_entry *entry;
    const struct block_match *block;
};

struct occasion {
    const struct snapshot *snapshot;
    const struct link_prefixes *links;
    struct cache *cache;
    uint64_t now; /* clock nanoseconds */
    struct address client;
    bool is_paused;              /* blocking is */
    const struct lookup *lookup; /* NULL until the resolver has been asked */
    void (*on_link)(struct occasion *occasion, const struct link_origin *link); /* optional */

    /* Results. */
    enum answer_source source;
    struct cache_entry *expiring; /* in use, and due to be asked for again */
    uint8_t missing[NAME_SIZE];   /* the name that the resolver is needed for */
};

/* False if the resolver is needed. The question outlives the reply. */
bool answer_question(struct occasion *occasion, const struct query *query,
                     const struct question *question, struct reply *reply);
/* Turns down what is no plain query, or answers its one question. False also for a query that
 * is to be split or is an operation, which is the event loop's work. */
bool answer_query(struct occasion *occasion, struct query *query, struct reply *reply);

/* The largest reply that the client takes over UDP. */
static inline size_t answer_udp_limit(const struct query *query)
{
    return query->edns.udp_size < CLASSIC_UDP_SIZE
               ? CLASSIC_UDP_SIZE
               : MIN_OF(query->edns.udp_size, (size_t)LIMIT_EDNS_BYTES);
}
