#include "dns/tsig_key.h"

const struct tsig_algorithm *tsig_find_algorithm(struct text name)
{
    static const struct tsig_algorithm algorithms[] = {
        {"hmac-sha256", (const uint8_t *)"\13hmac-sha256", "SHA256", 32},
        {"hmac-sha384", (const uint8_t *)"\13hmac-sha384", "SHA384", 48},
        {"hmac-sha512", (const uint8_t *)"\13hmac-sha512", "SHA512", 64},
        {"hmac-sha1", (const uint8_t *)"\11hmac-sha1", "SHA1", 20},
        {"hmac-md5", (const uint8_t *)"\10hmac-md5\7sig-alg\3reg\3int", "MD5", 16},
        {"hmac-sha224", (const uint8_t *)"\13hmac-sha224", "SHA224", 28},
    };
    name.length -= text_ends_with(name, ".");
    if (text_is(name, "hmac-md5.sig-alg.reg.int"))
        name = text_of("hmac-md5");
    for (size_t i = 0; i < COUNT_OF(algorithms); i++)
        if (text_is(name, algorithms[i].name))
            return &algorithms[i];
    return NULL;
}
