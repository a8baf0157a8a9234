/* Counts replies to each network, a /24 or a /56, in a table of fixed size that any thread may use.
 * Networks that share a slot share its allowance, so no flood can push a count out. The caller owns
 * the table. */
#pragma once

#include <stdatomic.h>

#include "base/address.h"
#include "base/hash.h"
#include "base/limits.h"

/* Zeroed but for the key, it is ready. */
struct rate_limit {
    struct hash_key key;
    _Atomic uint64_t paid_until[LIMIT_RATE_SLOTS];
};

/* True if one more reply is within the rate. A second's worth may come at once. `now` is in clock
 * nanoseconds. */
bool rate_limit_admits(struct rate_limit *limit, const struct address *client, uint32_t per_second,
                       uint64_t now);
