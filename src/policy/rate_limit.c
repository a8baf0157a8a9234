#include "policy/rate_limit.h"

#define SECOND UINT64_C(1000000000)

bool rate_limit_admits(struct rate_limit *limit, const struct address *client, uint32_t per_second,
                       uint64_t now)
{
    uint64_t hash = hash_keyed(&limit->key, client->bytes, client->size == 4 ? 3 : 7);
    _Atomic uint64_t *slot = &limit->paid_until[hash % LIMIT_RATE_SLOTS];
    uint64_t before = *slot;
    uint64_t after;
    do {
        after = MAX_OF(before, now) + SECOND / per_second;
        if (after > now + SECOND)
            return false;
    } while (!atomic_compare_exchange_weak(slot, &before, after));
    return true;
}
