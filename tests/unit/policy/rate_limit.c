#include "policy/rate_limit.h"
#include "../support/unit.h"

static unsigned admitted(const char *client, uint64_t milliseconds)
{
    static struct rate_limit limit;
    struct address address;
    unsigned count = 0;
    ck_assert(address_parse(text_of(client), 0, &address));
    for (int i = 0; i < 1000; i++)
        count += rate_limit_admits(&limit, &address, 100, milliseconds * 1000000);
    return count;
}

TEST(a_network_gets_a_burst_and_then_the_rate)
{
    ck_assert_uint_eq(admitted("192.0.2.1", 5000), 100);
    ck_assert_uint_eq(admitted("192.0.2.200", 5000), 0);
    ck_assert_uint_eq(admitted("192.0.3.1", 5000), 100);
    ck_assert_uint_eq(admitted("192.0.2.1", 5250), 25);
    ck_assert_uint_eq(admitted("192.0.2.1", 99000), 100);
    ck_assert_uint_eq(admitted("2001:db8:0:100::1", 5000), 100);
    ck_assert_uint_eq(admitted("2001:db8:0:1ff::1", 5000), 0);
    ck_assert_uint_eq(admitted("2001:db8:0:200::1", 5000), 100);
}
