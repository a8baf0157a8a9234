#include "base/hash.h"

#include <endian.h>

static inline uint64_t rotate(uint64_t word, int bits)
{
    return word << bits | word >> (64 - bits);
}

static inline void sip_round(uint64_t v[4])
{
    v[0] += v[1];
    v[2] += v[3];
    v[1] = rotate(v[1], 13) ^ v[0];
    v[3] = rotate(v[3], 16) ^ v[2];
    v[0] = rotate(v[0], 32) + v[3];
    v[2] += v[1];
    v[1] = rotate(v[1], 17) ^ v[2];
    v[3] = rotate(v[3], 21) ^ v[0];
    v[2] = rotate(v[2], 32);
}

static inline void absorb(uint64_t v[4], uint64_t word)
{
    v[3] ^= word;
    sip_round(v);
    sip_round(v);
    v[0] ^= word;
}

uint64_t hash_keyed(const struct hash_key *key, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    uint64_t v[4] = {key->words[0] ^ 0x736f6d6570736575U, key->words[1] ^ 0x646f72616e646f6dU,
                     key->words[0] ^ 0x6c7967656e657261U, key->words[1] ^ 0x7465646279746573U};
    size_t at = 0;
    for (; at + 8 <= size; at += 8) {
        uint64_t word;
        memcpy(&word, bytes + at, 8);
        absorb(v, le64toh(word));
    }
    uint64_t last = (uint64_t)size << 56;
    for (int shift = 0; at < size; at++, shift += 8)
        last |= (uint64_t)bytes[at] << shift;
    absorb(v, last);
    v[2] ^= 0xff;
    for (int i = 0; i < 4; i++)
        sip_round(v);
    return v[0] ^ v[1] ^ v[2] ^ v[3];
}

uint64_t hash_unmix(uint64_t result, uint64_t word)
{
    /* The inverse of hash_mix's multiplier, modulo 2^64. */
    return (result ^ (result >> 32)) * 0xf1de83e19937733dU ^ word;
}

uint64_t hash_less(uint64_t result, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    uint64_t word = 0;
    for (size_t i = 0; size < 8 && i < size; i++)
        word = word << 8 | bytes[i];
    if (size >= 8)
        memcpy(&word, bytes + size - 8, 8);
    uint64_t state = hash_unmix(hash_unmix(result, 0), word);
    for (size_t words = size ? (size - 1) / 8 : 0; words--;) {
        memcpy(&word, bytes + words * 8, 8);
        state = hash_unmix(state, word);
    }
    return hash_unmix(state, size);
}
