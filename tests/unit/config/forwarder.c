#include "../support/unit.h"
#include "config/config.h"

static const struct exchange_row forwarders[] = {
    {"192.0.2.1:54", "192.0.2.1:54 - - -"},
    {"tls://192.0.2.1", "192.0.2.1:853 - 192.0.2.1 -"},
    {" TLS://[fd00::1]:1#dns.example. ", "[fd00::1]:1 - dns.example -"},
    {"tls://DNS.example", ":853 dns.example dns.example -"},
    {"https://192.0.2.1/q?a=b#dns.example", "192.0.2.1:443 - dns.example /q?a=b"},
    {"https://dns.example:8443", ":8443 dns.example dns.example /dns-query"},
    {"https://dns.example/id{?dns}", ":443 dns.example dns.example /id"},
    {"https://", NULL},
    {"https://user:secret@dns.example/", NULL},
    {"https://dns.example/a b", NULL},
    {"https://dns.example:0", NULL},
    {"https://192.0.2.256", NULL},
    {"tls://dns.example/path", NULL},
    {"tls://192.0.2.1#", NULL},
    {"dns.example", NULL},
};

TABLE_TEST(a_forwarder_is_an_address_or_a_url, forwarders)
{
    struct arena arena = {0};
    struct upstream to;
    struct problem problem;
    ck_assert(config_parse_forwarder(text_of(row->question), &arena, &to, &problem) ==
              (row->answer != NULL));
    if (row->answer)
        assert_text(
            printed("%s %s %s %s",
                    to.host ? printed(":%u", to.address.port) : address_text(&to.address).text,
                    to.host ? name_display(to.host).text : "-", to.tls_name ? to.tls_name : "-",
                    to.path ? to.path : "-"),
            row->answer);
    arena_free(&arena);
}
