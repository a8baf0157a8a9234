/* One question to the resolver, followed through its aliases. The caller owns the lookup, and uses
 * it only on the resolver's thread. */
#pragma once

#include "upstream/response.h"

struct resolver;
struct lookup;
struct task;

struct lookup_request {
    const uint8_t *name;
    uint16_t type;
    void (*done)(struct lookup *lookup, void *context);
    void *context;
    /* Optional: hears each step, with its depth among look-ups for name servers. A cached failure
     * is then tried again, so that there are steps to hear. */
    void (*observe)(void *context, unsigned depth, const char *line);
    bool takes_unchecked; /* unvalidated data will do, as for a query with CD */
    bool for_time_server; /* see time_server.h */
    bool for_validator;   /* the resolver's own: one link, and never from a local zone */
    bool is_optional;     /* the resolver's own: the answer does not depend on it */
    bool skips_cache;     /* the resolver's own: the first link is fetched again */
};

/* NULL when memory runs out. */
struct lookup *lookup_start(struct resolver *resolver, const struct lookup_request *request,
                            uint64_t now);
/* Cancels it, if it is not done. */
void lookup_free(struct lookup *lookup);
/* Once done: the links, which end in data, a denial or a failure. Empty if memory ran out. */
const struct chain *lookup_chain(const struct lookup *lookup);
/* True if that link had expired, and stands in for an answer that did not come. */
bool lookup_link_is_stale(const struct lookup *lookup, size_t link);

/* The rest is for the other steps of the resolver. */

struct lookup *lookup_start_subquery(struct task *parent, const struct lookup_request *request);
/* Hands over the result of the task that it waited on. */
void lookup_take(struct lookup *lookup, const struct chain *links);
/* Goes on until it has to wait for a task, or is done and has called `done`. */
void lookup_advance(struct lookup *lookup);
