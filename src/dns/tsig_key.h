/* A TSIG key: a shared secret for signing messages. The config owns the keys, and any thread may
 * read them. */
#pragma once

#include "base/text.h"
#include "dns/name.h"

struct tsig_algorithm {
    const char *name;
    const uint8_t *wire_name;
    const char *digest; /* as OpenSSL calls it */
    size_t size;
};

struct tsig_key {
    uint8_t name[NAME_SIZE];
    const struct tsig_algorithm *algorithm;
    size_t secret_size;
    uint8_t secret[256];
};

/* NULL if it is not known. */
const struct tsig_algorithm *tsig_find_algorithm(struct text name);
