/* Keeps hearth from being an amplifier: clients outside `allow` get cookies, and over UDP a rate
 * limit unless they return one. Runs on any thread. */
#pragma once

#include "policy/rate_limit.h"
#include "server/answer.h"

struct guard {
    struct hash_key cookie_key;
    _Atomic uint64_t limited; /* queries; every second one gets a short reply, and the rest none */
    _Atomic uint64_t quiet_until; /* the log is */
    struct rate_limit rates;
};

enum admission { ADMISSION_ANSWER, ADMISSION_SLIP, ADMISSION_DROP };

/* NULL when memory runs out. Release it with free. */
struct guard *guard_new(void);
/* Sees to the query's cookie, which may turn it down. True if no limit applies to the client. */
bool guard_trusts(const struct guard *guard, const struct occasion *occasion, struct query *query);
/* The same, and then the rate limit. For ADMISSION_SLIP, it makes the reply. */
enum admission guard_admit(struct guard *guard, const struct occasion *occasion,
                           struct query *query, struct reply *reply);
