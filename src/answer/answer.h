/* Answers one question from zones, the cache and a finished lookup, link by link along its aliases.
 * The reply borrows from those. It never allocates, locks or waits, and runs on any thread. */
#pragma once

#include "answer/context.h"

/* False if the resolver is needed. The question outlives the reply. */
bool answer_question(struct query_context *context, const struct query *query,
                     const struct question *question, struct reply *reply);
/* Turns down what is no plain query, or answers its one question. False also for a query that
 * is to be split or is an operation, which is the event loop's work. */
bool answer_query(struct query_context *context, struct query *query, struct reply *reply);

/* The largest reply that the client takes over UDP. */
static inline size_t answer_udp_limit(const struct query *query)
{
    return query->edns.udp_size < CLASSIC_UDP_SIZE
               ? CLASSIC_UDP_SIZE
               : MIN_OF(query->edns.udp_size, (size_t)LIMIT_EDNS_BYTES);
}
