#include "answer/address_filter.h"

#include "../support/server.h"

#define REBINDING "rebinding: {allow: plex.example}"

static const struct {
    const char *setting, *cached, *question, *answer;
} answers[] = {
    {"rebinding: false", "a.example 60 A 10.0.0.1", "a.example", "NOERROR: 10.0.0.1"},
    {REBINDING, "a.example 60 A 10.0.0.1", "a.example", "NOERROR"},
    {REBINDING, "a.example 60 A 0.0.0.0", "a.example", "NOERROR"},
    {REBINDING, "a.example 60 A 169.254.1.1", "a.example", "NOERROR"},
    {REBINDING, "a.example 60 A 198.41.0.4", "a.example", "NOERROR: 198.41.0.4"},
    {REBINDING, "a.example 60 AAAA ::ffff:127.0.0.1", "a.example AAAA", "NOERROR"},
    {REBINDING, "a.example 60 AAAA 64:ff9b::10.0.0.1", "a.example AAAA", "NOERROR"},
    {REBINDING, "x.plex.example 60 A 10.0.0.1", "x.plex.example", "NOERROR: 10.0.0.1"},
    {REBINDING, "x.corp.example 60 A 10.0.0.1", "x.corp.example", "NOERROR: 10.0.0.1"},
    {REBINDING, "a.example 60 CNAME nas.z", "a.example", "NOERROR: nas.z."},
    {REBINDING, "a.example 60 A 10.0.0.1", "nas.z", "NOERROR aa: 10.0.0.9"},
    {REBINDING, "a.example 60 HTTPS 1 . port=1 ipv4hint=10.0.0.1", "a.example HTTPS",
     "NOERROR: 1 . port=1"},
    {"aaaa: false", "a.example 60 AAAA 2001:500::1", "a.example AAAA", "NOERROR"},
    {"aaaa: false", "a.example 60 A 10.0.0.1", "nas.z AAAA", "NOERROR aa: fd00::9"},
    {"aaaa: false", "a.example 60 HTTPS 1 . ipv4hint=10.0.0.1 ipv6hint=2001:500::1",
     "a.example HTTPS", "NOERROR: 1 . ipv4hint=10.0.0.1"},
    {"aaaa: false", "a.example 60 HTTPS 1 . mandatory=ipv6hint ipv6hint=2001:500::1",
     "a.example HTTPS", "NOERROR"},
};

static void start(const char *setting, const char *cached)
{
    put_text("zones/z.yaml", "records: {nas: [10.0.0.9, 'fd00::9']}");
    start_server(printed(
        "resolver: {forward: '127.0.0.1:9', domains: {corp.example: '127.0.0.1:9'}, %s}", setting));
    put_in_cache(cached, strstr(cached, "CNAME") ? ENTRY_ALIAS : ENTRY_DATA, SECURITY_INSECURE);
}

TABLE_TEST(only_outside_names_lose_addresses, answers)
{
    start(row->setting, row->cached);
    assert_text(ask(row->question), row->answer);
}

TEST(an_emptied_answer_says_why_and_can_be_cached)
{
    start("rebinding: true", "a.example 600 A 10.0.0.1");
    ask("a.example");
    assert_has(reply_error(), "15 a private address is left out by resolver.rebinding");
    assert_has(reply_section(SECTION_AUTHORITY), "60 SOA");
}

TEST(a_private_address_shows_among_the_blocked_and_can_be_allowed)
{
    start("rebinding: true", "a.example 600 A 10.0.0.1");
    ask("a.example");
    struct counters sum = {0};
    stats_sum(server.stats, &sum);
    ck_assert_uint_eq(counters_of_source(&sum, SOURCE_BLOCKED), 1);
    environment_set_allowances(
        server.environment,
        allowances_with(NULL, wire_name("a.example"), UINT32_MAX, 0, &(struct problem){0}));
    assert_text(ask("a.example"), "NOERROR: 10.0.0.1");
}
