#include "policy/access.h"

#include "../support/unit.h"

static const struct {
    const char *client;
    bool is_private, is_listed;
} clients[] = {{"192.168.1.1", true, false},
               {"2001:db8:1::5", true, false},
               {"2001:db8:2::5", false, false},
               {"203.0.113.9", false, true},
               {"8.8.8.8", false, false}};

TABLE_TEST(private_takes_in_the_hosts_own_links, clients)
{
    struct link_prefixes links = {.count = 1};
    struct prefix listed;
    struct address client;
    ck_assert(prefix_parse(text_of("2001:db8:1::/64"), links.items) &&
              prefix_parse(text_of("203.0.113.0/24"), &listed) &&
              address_parse(text_of(row->client), 0, &client));
    ck_assert_int_eq(access_allows(&(struct access_list){.private = true}, &links, &client),
                     row->is_private);
    ck_assert_int_eq(
        access_allows(&(struct access_list){.prefixes = &listed, .count = 1}, &links, &client),
        row->is_listed);
    ck_assert(access_allows(&(struct access_list){.any = true}, &links, &client));
}
