/* Unpredictable numbers: a keyed hash of a counter, so that a test can fix the sequence. Each
 * thread owns its own generator. */
#pragma once

#include <stdint.h>

#include "base/hash.h"

struct random {
    struct hash_key key;
    uint64_t counter;
};

/* A key from the kernel. Aborts if it has none to give, as nothing would be safe. */
struct hash_key random_key(void);
uint64_t random_next(struct random *random);
uint32_t random_below(struct random *random, uint32_t bound);
