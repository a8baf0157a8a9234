#include "policy/cookie.h"

#include <endian.h>

enum { COOKIE_VERSION = 1, TIME_AT = 12, HASH_AT = 16, LONGEST_COOKIE = 40 };
enum { LIFE_SECONDS = 3600, EARLY_SECONDS = 300, SECRET_SECONDS = 86400 };

void cookie_sign(uint8_t cookie[COOKIE_SIZE], const struct hash_key *secret,
                 const struct address *client, uint32_t now)
{
    uint8_t input[HASH_AT + sizeof client->bytes];
    store_u32(cookie + CLIENT_COOKIE_SIZE, COOKIE_VERSION << 24);
    store_u32(cookie + TIME_AT, now);
    memcpy(mempcpy(input, cookie, HASH_AT), client->bytes, client->size);
    uint64_t hash = htole64(hash_keyed(secret, input, (size_t)HASH_AT + client->size));
    memcpy(cookie + HASH_AT, &hash, sizeof hash);
}

/* Each day has a secret of its own, and a cookie's time tells which. */
static void sign_for_day(uint8_t cookie[COOKIE_SIZE], const struct hash_key *master,
                         const struct address *client, uint32_t time)
{
    struct hash_key secret;
    for (uint32_t i = 0; i < COUNT_OF(secret.words); i++)
        secret.words[i] = hash_keyed(master, (uint32_t[]){time / SECRET_SECONDS, i}, 8);
    cookie_sign(cookie, &secret, client, time);
}

static bool is_ours(struct rdata cookie, const struct hash_key *master,
                    const struct address *client, uint32_t now)
{
    if (cookie.size != COOKIE_SIZE)
        return false;
    uint8_t expected[COOKIE_SIZE];
    uint32_t made = load_u32(cookie.data + TIME_AT);
    uint8_t difference = 0;
    memcpy(expected, cookie.data, CLIENT_COOKIE_SIZE);
    sign_for_day(expected, master, client, made);
    for (size_t i = 0; i < COOKIE_SIZE; i++)
        difference |= expected[i] ^ cookie.data[i];
    return !difference && now + EARLY_SECONDS - made <= LIFE_SECONDS + EARLY_SECONDS;
}

bool cookie_check(struct query *query, const struct hash_key *master, const struct address *client,
                  uint32_t now)
{
    struct rdata cookie;
    if (query->edns.version || !edns_find_option(&query->edns, EDNS_OPTION_COOKIE, &cookie))
        return false;
    if (cookie.size != CLIENT_COOKIE_SIZE &&
        (cookie.size < 2 * CLIENT_COOKIE_SIZE || cookie.size > LONGEST_COOKIE)) {
        query->rcode = RCODE_FORMERR;
        query->reason = "a cookie has 8 bytes, or 16 to 40";
        return false;
    }
    bool proven = is_ours(cookie, master, client, now);
    memcpy(query->cookie, cookie.data, CLIENT_COOKIE_SIZE);
    sign_for_day(query->cookie, master, client, now);
    query->has_cookie = true;
    /* That is how a client asks for a cookie alone (RFC 7873, 5.4). */
    if (query->is_empty) {
        query->rcode =
            proven || cookie.size == CLIENT_COOKIE_SIZE ? RCODE_NOERROR : RCODE_BADCOOKIE;
        query->reason = NULL;
    }
    return proven;
}
