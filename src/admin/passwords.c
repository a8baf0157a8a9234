#include "admin/passwords.h"

#include <openssl/crypto.h>

#include "base/hash.h"
#include "presentation/encoding.h"

enum { FREE_FAILURES = 5, MS_PER_FAILURE = 2000 };

enum password_result passwords_check(struct passwords *passwords, const struct address *client,
                                     const struct tsig_key *key, struct text password,
                                     uint64_t now_ms)
{
    uint64_t *clear_at =
        &passwords->clear_at_ms[hash_quick(client->bytes, MIN_OF(client->size, (uint16_t)8)) %
                                COUNT_OF(passwords->clear_at_ms)];
    if (*clear_at > now_ms + (uint64_t)(FREE_FAILURES - 1) * MS_PER_FAILURE)
        return PASSWORD_TOO_SOON;
    struct buffer secret = {0};
    bool is_right = encoding_decode(ENCODING_BASE64, password, &secret) && key && !secret.failed &&
                    secret.size == key->secret_size &&
                    !CRYPTO_memcmp(secret.data, key->secret, secret.size);
    buffer_free(&secret);
    if (!is_right)
        *clear_at = MAX_OF(*clear_at, now_ms) + MS_PER_FAILURE;
    return is_right ? PASSWORD_RIGHT : PASSWORD_WRONG;
}
