#include "dns/nsec3.h"

#include <string.h>

/* What replaces SHA1_Init allocates and locks for each hash, which a worker may not. */
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

enum { SALT_AT = 4 };

bool nsec3_hashes_alike(struct rdata a, struct rdata b)
{
    return a.data[0] == b.data[0] && a.data[SALT_AT] == b.data[SALT_AT] &&
           !memcmp(a.data + 2, b.data + 2, 3U + a.data[SALT_AT]);
}

void nsec3_spell_hash(const uint8_t hash[NSEC3_HASH_SIZE], uint8_t label[NSEC3_LABEL_SIZE])
{
    for (size_t i = 0; i < NSEC3_LABEL_SIZE; i++) {
        size_t byte = i * 5 / 8;
        unsigned pair =
            (unsigned)hash[byte] << 8 | (byte + 1 < NSEC3_HASH_SIZE ? hash[byte + 1] : 0U);
        label[i] = (uint8_t) "0123456789abcdefghijklmnopqrstuv"[pair >> (11 - i * 5 % 8) & 31];
    }
}

void nsec3_hash_name(struct rdata parameters, const uint8_t *name, uint8_t label[NSEC3_LABEL_SIZE])
{
    uint8_t data[NAME_SIZE];
    size_t size = name_copy_lower(data, name);
    for (size_t round = 0; round <= nsec3_iterations(parameters); round++, size = NSEC3_HASH_SIZE) {
        SHA_CTX context;
        SHA1_Init(&context);
        SHA1_Update(&context, data, size);
        SHA1_Update(&context, parameters.data + SALT_AT + 1, parameters.data[SALT_AT]);
        SHA1_Final(data, &context);
    }
    nsec3_spell_hash(data, label);
}
