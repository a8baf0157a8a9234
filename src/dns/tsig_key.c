#include "dns/tsig_key.h"

const struct tsig_algorithm *tsig_find_algorithm(struct text name)
{
    static const struct tsig_algorithm algorithms[] = {
        {"hmac-sha256", (const uint8_t *)"\13hmac-sha256", "SHA256", 32},
        {"hmac-sha384", (const uint8_t *)"\13hmac-sha384", "SHA384", 48},
        {"hmac-sha512", (const uint8_t *)"\13hmac-sha512", "SHA512", 64},
        {"hmac-sha1", (const uint8_t *)"\11hmac-sha1", "SHA1", 20},
    };
    name.length -= text_ends_with(name, ".");
    for (size_t i = 0; i < COUNT_OF(algorithms); i++)
        if (text_is(name, algorithms[i].name))
            return &algorithms[i];
    return NULL;
}
