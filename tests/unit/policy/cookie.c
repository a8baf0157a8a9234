#include "policy/cookie.h"
#include "../support/unit.h"

static const struct hash_key master = {{1, 2}};

/* The values of RFC 9018, A.1. */
TEST(a_cookie_is_as_other_servers_make_it)
{
    struct hash_key secret = {{0x3fa4b2a6e573e9e5, 0xcfbf379e84dce748}};
    struct address client = address_of((uint8_t[]){198, 51, 100, 100}, 4, 0);
    uint8_t cookie[COOKIE_SIZE];
    memcpy(cookie, hex_bytes("2464c4abcf10c957").data, CLIENT_COOKIE_SIZE);
    cookie_sign(cookie, &secret, &client, 1559731985);
    ck_assert_mem_eq(cookie + CLIENT_COOKIE_SIZE,
                     hex_bytes("010000005cf79f111f8130c3eee29480").data, 16);
}

/* Returns the cookie, and puts the reply's in its place. */
static bool send_cookie(uint8_t cookie[COOKIE_SIZE], uint8_t host, uint32_t now)
{
    uint8_t option[4 + COOKIE_SIZE] = {0, EDNS_OPTION_COOKIE, 0, COOKIE_SIZE};
    struct query query = {.edns.options = {option, sizeof option}};
    struct address client = address_of((uint8_t[]){192, 0, 2, host}, 4, 0);
    memcpy(option + 4, cookie, COOKIE_SIZE);
    bool proven = cookie_check(&query, &master, &client, now);
    memcpy(cookie, query.cookie, COOKIE_SIZE);
    return proven;
}

TEST(a_cookie_holds_for_its_address_and_its_hour)
{
    static const struct {
        int32_t later;
        uint8_t host;
        bool holds;
    } cases[] = {{0, 1, true},    {3600, 1, true},  {3601, 1, false},
                 {-300, 1, true}, {-301, 1, false}, {0, 2, false}};
    const uint32_t starts[] = {86400 * 20000 - 1, UINT32_MAX};
    for (size_t i = 0; i < COUNT_OF(cases) * COUNT_OF(starts); i++) {
        uint8_t cookie[COOKIE_SIZE] = {7};
        uint32_t start = starts[i % 2];
        ck_assert(!send_cookie(cookie, 1, start));
        ck_assert_int_eq(
            send_cookie(cookie, cases[i / 2].host, start + (uint32_t)cases[i / 2].later),
            cases[i / 2].holds);
    }
}

TEST(every_byte_of_a_cookie_counts)
{
    for (size_t i = 0; i < COOKIE_SIZE; i++) {
        uint8_t cookie[COOKIE_SIZE] = {7};
        send_cookie(cookie, 1, 1000);
        cookie[i] ^= 1;
        ck_assert(!send_cookie(cookie, 1, 1000));
    }
}
