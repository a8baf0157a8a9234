/* Response rate limiting (RRL) of UDP replies to clients outside `resolver.allow`. It owns the
 * counts, which all worker threads share without a lock. */
#pragma once

#include "answer/context.h"

struct rrl;

/* Past the limit, every second query slips: it gets a short reply, where the others get none. */
enum rrl_action { RRL_PASS, RRL_SLIP, RRL_DROP };

/* NULL when memory runs out. */
struct rrl *rrl_new(void);
void rrl_free(struct rrl *rrl);
/* Checks the query's cookie first. For RRL_SLIP, it makes the reply. */
enum rrl_action rrl_check(struct rrl *rrl, const struct query_context *context, struct query *query,
                          struct reply *reply);
/* The queries that have slipped or been dropped. */
uint64_t rrl_limited_count(const struct rrl *rrl);
