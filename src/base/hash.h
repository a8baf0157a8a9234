/* Hashes: a keyed one for tables that clients fill, a quick one for tables that files fill. Pure
 * functions, for any thread. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct hash_key {
    uint64_t words[2];
};

/* SipHash-2-4. */
uint64_t hash_keyed(const struct hash_key *key, const void *data, size_t size);

static inline uint64_t hash_mix(uint64_t state, uint64_t word)
{
    state = (state ^ word) * 0x9e3779b97f4a7c15U;
    return state ^ (state >> 32);
}

static inline uint64_t hash_more(uint64_t state, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    state = hash_mix(state, size);
    uint64_t word = 0;
    if (size < 8) {
        for (size_t i = 0; i < size; i++)
            word = word << 8 | bytes[i];
    } else {
        for (size_t i = 0; i + 8 < size; i += 8) {
            memcpy(&word, bytes + i, 8);
            state = hash_mix(state, word);
        }
        memcpy(&word, bytes + size - 8, 8);
    }
    return hash_mix(hash_mix(state, word), 0);
}

/* The inverses: from a result and what was mixed in, the state before. */
uint64_t hash_unmix(uint64_t result, uint64_t word);
uint64_t hash_less(uint64_t result, const void *data, size_t size);

static inline uint32_t hash_quick(const void *data, size_t size)
{
    return (uint32_t)hash_more(0, data, size);
}
