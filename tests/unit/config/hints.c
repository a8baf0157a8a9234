#include "../support/unit.h"
#include "config/config.h"

static const char *said;

static struct config *load(const char *text)
{
    struct diagnostics list = {0};
    put_text("hearth.yaml", text);
    struct config *config = config_load(&(struct config_flags){.path = "hearth.yaml"}, &list);
    said = take_messages(&list);
    return config;
}

static const struct mistake mistakes[] = {
    {"cache: {size: 64}", "1:15: warning", "64MiB"},
    {"block: {allow: [allow.txt]}", "1:17: warning", "looks like a file"},
    {"block: {allow: ['ads*.example']}", "1:17: warning", "letter for letter"},
    {"resolver: {forward: '1.1.1.1:853'}", "1:21: warning", "tls://1.1.1.1#NAME"},
    {"resolver: {forward: 'tls://1.1.1.1:53'}", "1:21: warning", "for 853"},
    {"resolver: {forward: '127.0.0.1#5335'}", "1:21: error", "127.0.0.1:5335"},
    {"resolver: {allow: 192.168.1.0}", "1:19: warning", "not a network"},
    {"block: {allow: 'https://a.example/x'}", "1:16: error", "not a URL"},
    {"user: no-such-user", "1:7: warning", "no user"},
    {"keys: {k: {algorithm: HMAC-MD5.SIG-ALG.REG.INT., secret: AA==}}", "1:23: warning",
     "obsolete"},
    {"forward: 1.1.1.1", "1:1: error", "resolver: {forward: 1.1.1.1}"},
    {"forwarders: [1.1.1.1]", "1:1: error", "resolver.forward"},
    {"resolver: {upstream: 1.1.1.1}", "1:12: error", "resolver.forward"},
    {"resolver.forward: 1.1.1.1", "1:1: error", "resolver: {forward: 1.1.1.1}"},
    {"resolver: 1.1.1.1", "1:11: error", "resolver: {forward: 1.1.1.1}"},
    {"records: {}", "1:1: error", "zone file"},
    {"listen: ::", "1:10: error", "\"::\""},
    {"listen: [0.0.0.0, ::]", "1:19: error", "\"::\""},
    {"listen:\n  - ::", "2:5: error", "\"::\""},
    {"workers: 2 ; two", "1:10: error", "';' starts no comment"},
    {"; my config\nworkers: 2", "2:8: error", "';' starts no comment"},
    {"block: {lists: {from: a, match: all}}", "1:33: error", "'exact' or 'subdomains'"},
};

TABLE_TEST(a_usual_mistake_gets_its_fix, mistakes)
{
    struct config *config = load(row->text);
    assert_has(said, printed("hearth.yaml:%s: ", row->place));
    assert_has(said, row->words);
    ck_assert_int_eq(!config, strstr(row->place, "error") != NULL);
    config_release(config);
}

static const struct exchange_row networks[] = {
    {"192.168.1.0/24", "1.168.192.in-addr.arpa. "},
    {"192.168.1.77/23", "0.168.192.in-addr.arpa. 1.168.192.in-addr.arpa. "},
    {"10.0.0.5", "5.0.0.10.in-addr.arpa. "},
    {"'fc00::/7'", "c.f.ip6.arpa. d.f.ip6.arpa. "},
    {"'fd60::/11'", "6.d.f.ip6.arpa. 7.d.f.ip6.arpa. "},
};

TABLE_TEST(a_network_under_domains_is_its_reverse_zones, networks)
{
    struct config *config = load(printed("resolver: {domains: {%s: 10.0.0.1}}", row->question));
    const char *names = "";
    for (size_t i = 0; i < config->resolver.domain_count; i++)
        names = printed("%s%s ", names, name_text(config->resolver.domains[i].name).text);
    assert_text(names, row->answer);
    config_release(config);
}

TEST(a_config_that_is_read_as_a_zone_is_known)
{
    assert_has(load_file("hearth.yaml", "listen: 0.0.0.0").messages, "hearth check -c hearth.yaml");
}
