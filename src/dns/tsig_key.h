/* A shared secret for signing messages. */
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
