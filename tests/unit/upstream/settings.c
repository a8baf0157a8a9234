#include "upstream/settings.h"

#include "../support/server.h"

static uint64_t digest_of(const char *resolver)
{
    start_server(printed("resolver: {%s}", resolver));
    return settings_digest(&current_snapshot()->config->resolver);
}

static const struct {
    const char *before, *after;
    bool is_alike;
} changes[] = {
    {"forward: 10.0.0.1", "forward: 10.0.0.1, allow: any", true},
    {"insecure: [a, b]", "insecure: [b, a]", true},
    {"forward: 10.0.0.1", "forward: 10.0.0.2", false},
    {"forward: 10.0.0.1", "start: 10.0.0.1", false},
    {"forward: [10.0.0.1, 10.0.0.2]", "forward: [10.0.0.2, 10.0.0.1]", false},
    {"forward: 'tls://10.0.0.1#a'", "forward: 'tls://10.0.0.1#b'", false},
    {"start: 10.0.0.1", "start: 10.0.0.1, port: 54", false},
    {"domains: {a: 10.0.0.1}", "domains: {a: 10.0.0.2}", false},
    {"domains: {a: 10.0.0.1}", "domains: {b: 10.0.0.1}", false},
    {"insecure: [a]", "insecure: [b]", false},
    {"dnssec: true", "dnssec: false", false},
    {"trust-anchors: one", "trust-anchors: two", false},
    {"trust-anchors: one", "trust-anchors: one", true},
};

TABLE_TEST(the_digest_follows_what_decides_an_answer, changes)
{
    put_text("one", printed(". DS 1 13 2 %s", repeated("11", 32)));
    put_text("two", printed(". DS 1 13 2 %s", repeated("22", 32)));
    uint64_t before = digest_of(row->before);
    ck_assert_int_eq(digest_of(row->after) == before, row->is_alike);
}

static const struct {
    const char *resolver;
    bool uses_crypto;
} uses[] = {
    {"dnssec: true", true},
    {"dnssec: false, forward: 10.0.0.1, domains: {a: 10.0.0.2}", false},
    {"dnssec: false, forward: [10.0.0.1, 'tls://10.0.0.2#a']", true},
    {"dnssec: false, forward: 'https://10.0.0.2/dns-query'", true},
    {"dnssec: false, domains: {a: 10.0.0.1, b: 'tls://10.0.0.2#a'}", true},
};

TABLE_TEST(validation_and_tls_use_crypto, uses)
{
    start_server(printed("resolver: {%s}", row->resolver));
    ck_assert_int_eq(settings_use_crypto(&current_snapshot()->config->resolver), row->uses_crypto);
}
