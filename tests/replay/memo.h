/* Remembers the results of slow cryptography, which a fuzzer asks for again and again. */
#pragma once

#include <stdbool.h>

#include "base/hash.h"

struct memo {
    uint64_t hash;
    uint8_t result[64];
};

/* `is_known` tells whether the result is there. If not, the caller fills it in. */
static inline uint8_t *memo_find(uint64_t hash, bool *is_known)
{
    static struct memo table[8192];
    struct memo *memo = &table[hash % (sizeof table / sizeof *table)];
    *is_known = memo->hash == hash;
    memo->hash = hash;
    return memo->result;
}

static inline uint64_t memo_hash(uint64_t before, const void *data, size_t size)
{
    return hash_keyed(&(struct hash_key){{before, 0}}, data, size);
}
