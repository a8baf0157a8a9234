#include "base/address.h"

#include "../support/unit.h"

static struct address parsed(const char *text)
{
    struct address address;
    ck_assert_msg(address_parse(text_of(text), 53, &address), "%s", text);
    return address;
}

TEST(addresses_read_and_print)
{
    static const char *const good[] = {"192.0.2.1", "192.0.2.1:2053", "::1", "[::1]:2053"};
    static const char *const bad[] = {"",         "host",      "1.2.3",
                                      "1.2.3.4:", "1.2.3.4:0", "1.2.3.4:65536",
                                      "[::1",     "[::1]53",   "::1%no-such-link"};
    struct address address;
    for (size_t i = 0; i < sizeof good / sizeof(char *); i++) {
        address = parsed(good[i]);
        struct address_text text = address_text(&address);
        ck_assert_str_eq(text.text, good[i]);
    }
    for (size_t i = 0; i < sizeof bad / sizeof(char *); i++)
        ck_assert_msg(!address_parse(text_of(bad[i]), 53, &address), "%s", bad[i]);
}

TEST(private_ranges_end_where_they_should)
{
    static const struct {
        const char *text;
        bool private;
    } cases[] = {{"10.255.0.1", true},   {"172.15.255.255", false}, {"172.31.255.255", true},
                 {"172.32.0.0", false},  {"100.63.0.1", false},     {"100.127.0.1", true},
                 {"100.128.0.1", false}, {"169.254.0.1", true},     {"192.169.0.1", false},
                 {"::1", true},          {"fc00::1", true},         {"febf::1", true},
                 {"fec0::1", false},     {"2001:db8::1", false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct address address = parsed(cases[i].text);
        ck_assert_msg(address_is_private(&address) == cases[i].private, "%s", cases[i].text);
    }
}

TEST(prefixes)
{
    struct prefix prefix;
    struct address inside = parsed("192.168.1.127");
    struct address outside = parsed("192.168.1.128");
    ck_assert(prefix_parse(text_of("192.168.1.0/25"), &prefix));
    ck_assert(prefix_contains(&prefix, &inside) && !prefix_contains(&prefix, &outside));
    ck_assert(prefix_parse(text_of("::/0"), &prefix) && !prefix_contains(&prefix, &inside));
    ck_assert(!prefix_parse(text_of("10.0.0.0/33"), &prefix));
}
