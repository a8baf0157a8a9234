#include "config/config.h"

#include "../support/unit.h"

static const char *messages;

static void release_config(void *config)
{
    config_release(config);
}

static const struct config *load_with(const char *text, struct config_flags flags)
{
    struct diagnostics list = {0};
    flags.path = "etc/hearth.yaml";
    if (text)
        put_text(flags.path, text);
    struct config *config = config_load(&flags, &list);
    messages = take_messages(&list);
    at_end(release_config, config);
    return config;
}

static const struct config *load(const char *text)
{
    const struct config *config = load_with(text, (struct config_flags){0});
    ck_assert_msg(config, "%s", messages);
    return config;
}

TEST(an_empty_file_gives_the_defaults)
{
    const struct config *config = load("# nothing\n");
    ck_assert(config->listen_count == 2 && address_is_wildcard(config->listen));
    ck_assert(config->resolver_enabled && config->resolver.anchors && config->allow.private);
    ck_assert(!config->http.size && !config->watch && !config->block.list_count &&
              !config->zone_count);
    ck_assert_uint_eq(config->cache.bytes, 32 << 20);
}

TABLE_TEST(the_settings_are_read_however_the_file_was_saved, encodings)
{
    put_encoded("etc/hearth.yaml",
                "Listen: [10.0.0.1, '[::1]:54']\nwatch: yes\nworkers: 3\nuser: dns\nstate: var\n"
                "http: 127.0.0.1:80\nlog: {level: WARN, queries: true}\nrate-limit: "
                "0\nmulti-question: split\n"
                "cache: {size: 1MiB, entries: 9, serve-stale: 1h}\nx-mine: 1\n",
                row);
    const struct config *config = load(NULL);
    assert_text(address_text(&config->listen[1]).text, "[::1]:54");
    assert_text(config->user, "dns");
    assert_text(config->state, "etc/var");
    ck_assert(config->watch && config->workers == 3 && config->http.port == 80 &&
              !config->rate_limit);
    ck_assert(config->log_level == LOG_LEVEL_WARNING && config->log_queries &&
              config->split_questions);
    ck_assert(config->cache.bytes == 1 << 20 && config->cache.answers == 9);
    ck_assert_uint_eq(config->resolver.stale_seconds, 3600);
}

TEST(the_resolvers_settings_are_read)
{
    put_text("etc/anchors", "z. DS 1 13 2 abcd\n");
    const struct resolver_settings *settings =
        &load("resolver:\n  forward: ['tls://10.0.0.1#dns.example', 10.0.0.2]\n  port: 5300\n"
              "  domains: {Corp.Example: 10.0.0.3}\n  trust-anchors: anchors\n  insecure: lan\n")
             ->resolver;
    ck_assert(settings->forward.count == 2 && !settings->forward.items[1].tls_name);
    assert_text(address_text(&settings->forward.items[0].address).text, "10.0.0.1:853");
    assert_text(settings->forward.items[0].tls_name, "dns.example");
    ck_assert(settings->port == 5300 && settings->insecure_count == 1);
    ck_assert(settings_closest_domain(settings, wire_name("a.corp.example")));
    ck_assert(settings_closest_anchor(settings, wire_name("a.z")));
    ck_assert(!settings_closest_anchor(settings, wire_name("a.y")));
}

static const struct {
    const char *resolver;
    bool validates;
} dnssec[] = {{"{dnssec: auto}", true},
              {"{dnssec: false}", false},
              {"{start: 10.0.0.1}", false},
              {"{forward: 10.0.0.1}", false},
              {"{forward: 10.0.0.1, dnssec: true}", true},
              {"{enabled: false, dnssec: true}", false}};

TABLE_TEST(validation_is_on_from_the_real_root_or_when_asked_for, dnssec)
{
    ck_assert_int_eq(load(printed("resolver: %s", row->resolver))->resolver.anchors != NULL,
                     row->validates);
}

TEST(zones_may_name_keys_that_come_later)
{
    put_text("etc/k.key", "key \"k\" { algorithm hmac-sha512; secret \"c2VjcmV0\"; };\r\n");
    const struct config *config = load("zones:\n- {file: a, transfer: {to: [10.0.0.1, "
                                       "10.1.0.0/16], key: k}, update: {key: k, types: txt}}\n"
                                       "- {name: b, primary: 10.0.0.2, key: k}\nkeys: {K: "
                                       "{algorithm: hmac-sha512, secret-file: k.key}}");
    const struct zone_setting *first = &config->zones[0];
    ck_assert(config->keys->secret_size == 6 && config->keys->algorithm->size == 64);
    ck_assert(first->transfer.key == config->keys && first->transfer.notify_count == 1);
    ck_assert(first->updates->key == config->keys && *first->updates->types == TYPE_TXT);
    ck_assert(config->zones[1].primaries.count == 1 &&
              config->zones[1].primary_key == config->keys);
}

TEST(a_flag_replaces_its_setting)
{
    const struct config *config =
        load_with("listen: 10.0.0.1\nzones: a\nresolver: {start: 10.0.0.9}",
                  (struct config_flags){.listen = {(const char *[]){"::1"}, 1},
                                        .zones = {(const char *[]){"b"}, 1},
                                        .start = {(const char *[]){"10.0.0.2"}, 1}});
    assert_text(address_text(config->listen).text, "::1");
    assert_text(config->zones->path, "b");
    assert_text(address_text(&config->resolver.start.items->address).text, "10.0.0.2");
}

TEST(the_state_folder_is_found_in_a_file_with_mistakes)
{
    struct arena arena = {0};
    struct problem problem;
    put_text("hearth.yaml", "lisetn: 1\nstate: /srv/state\n");
    assert_text(config_find_state("hearth.yaml", &arena, &problem), "/srv/state");
    ck_assert_ptr_null(config_find_state("absent.yaml", &arena, &problem));
    arena_free(&arena);
}

TEST(a_second_url_on_one_address_is_not_dropped_in_silence)
{
    load("resolver: {forward: ['https://10.0.0.1/a', 'https://10.0.0.1/b', 'tls://10.0.0.1']}");
    ck_assert_uint_eq(occurrences(messages, "10.0.0.1:443 is listed in two ways"), 1);
}

TEST(two_protocols_cannot_share_a_port)
{
    ck_assert_ptr_null(
        load_with("listen: [0.0.0.0, 'tls://10.0.0.1:53', 'tls://0.0.0.0', 'https://0.0.0.0:853', "
                  "'https://[::]:853']\ntls: {certificate: a, key: b}",
                  (struct config_flags){0}));
    ck_assert_uint_eq(occurrences(messages, "needs a port"), 2);
}

static const struct mistake mistakes[] = {
    {"listen: [127.0.0.1:99999]", "1:10", "not an IP address"},
    {"listen: []", "1:9", "at least one"},
    {"resolver:\n  strat: 1.2.3.4", "2:3", "did you mean 'start'"},
    {"resolver: false", "1:11", "enabled"},
    {"resolver: {allow: [lan]}", "1:20", "not an address or a prefix"},
    {"resolver: {port: 0}", "1:18", "1 to 65535"},
    {"cache: {size: lots}", "1:15", "not a size"},
    {"workers: 0", "1:10", "auto"},
    {"log: {level: loud}", "1:14", "the levels are"},
    {"zones: [{name: a}]", "1:9", "has no file"},
    {"resolver: {forward: 'http://dns.example'}", "1:21", "https://dns.quad9.net/dns-query"},
    {"resolver: {forward: 'tls://9.9.9.999'}", "1:21", "tls://9.9.9.9#"},
    {"listen: 'tls://127.0.0.1'", "1:9", "add tls: {"},
    {"tls: {certificate: a}", "1:6", "needs 'key'"},
    {"proxies: any", "1:10", "every client could claim"},
    {"multi-question: yes", "1:17", "'split'"},
    {"resolver: {domains: {a: 10.0.0.1, a.: 10.0.0.2}}", "1:35", "twice"},
    {"resolver: {domains: [a]}", "1:21", "write"},
    {"resolver: {ca-file: hearth.yaml}", "1:21", "no certificate"},
    {"resolver: {ca-file: x}", "1:21", "No such file"},
    {"rate-limit: -1", "1:13", "0 for no limit"},
    {"http: 127.0.0.1", "1:7", "port of its own"},
    {"cache: {entries: 0}", "1:18", "turns the cache off"},
    {"cache: {serve-stale: soon}", "1:22", "serve-stale"},
    {"zones: [{file: a, transfer: {}}]", "1:29", "'to', 'key' or both"},
    {"zones: [{file: a, update: {names: a}}]", "1:27", "only taken with a key"},
    {"zones: [{file: a, name: a, primary: 10.0.0.1}]", "1:9", "no 'file'"},
    {"zones: [{name: a, primary: 10.0.0.1, update: []}]", "1:9", "or 'update'"},
    {"zones: [{primary: 10.0.0.1}]", "1:9", "needs its name"},
    {"listen: [{a: b}]", "1:10", "in quotes"},
    {"state: a\nstate: b", "2:1", "given twice"},
    {"- a", "1:1", "must be"},
    {"views: [{clients: any}]", "1:9", "needs 'name'"},
    {"views: [{name: a}]", "1:9", "needs 'clients'"},
    {"views: [{name: a, clients: any}, {name: a, clients: any}]", "1:41", "already a view 'a'"},
    {"views: [{name: a, clients: 10.0.0.0/33}]", "1:28", "10.0.0.0/33"},
    {"views: {name: a, clients: any, zones: {file: a, transfer: any}}", "1:39", "plain files"},
    {"block: {answer: null}", "1:17", "nxdomain"},
    {"block: {lists: 'ftp://example.org/a'}", "1:16", "http"},
    {"hosts: [{file: a}]", "1:9", "needs 'zone'"},
    {"hosts: [{zone: a}]", "1:9", "needs 'file'"},
    {"keys: {k: {}}", "1:11", "either 'secret' or"},
    {"keys: {k: {secret: '!'}}", "1:20", "not base64"},
    {"keys: {k: {secret: AA==, algorithm: md5}}", "1:37", "hmac-sha256"},
    {"zones: {file: a, update: {key: k}}", "1:32", "no such key"},
    {"resolver: {start: []}", "1:19", "at least one"},
    {"resolver: {domains: {'*.a': 10.0.0.1}}", "1:22", "leave out the '*.'"},
    {"resolver: {dnssec: maybe}", "1:20", "'auto'"},
};

TABLE_TEST(a_mistake_has_its_place, mistakes)
{
    ck_assert_ptr_null(load_with(row->text, (struct config_flags){0}));
    ck_assert_msg(
        text_starts_with(text_of(messages), printed("etc/hearth.yaml:%s: error: ", row->place)),
        "%s", messages);
    assert_has(messages, row->words);
}

static const char *const wrong_keys[] = {"k: {algoritm: x, secret: S}",
                                         "k: {secret:S}",
                                         "k: {secret: S",
                                         "k: S",
                                         "k: {secrt: S}",
                                         "k: {secret: \"S!\"}",
                                         "k:\n    secret: S\n    secret: S"};

TABLE_TEST(secrets_stay_out_of_messages, wrong_keys)
{
    static const char secret[] = "YSBzZWNyZXQgdGhhdCBpcyBvbmx5IGZvciBhIHRlc3Q=";
    ck_assert_ptr_null(
        load_with(printed("keys:\n  %s\n", replaced(*row, "S", secret)), (struct config_flags){0}));
    assert_has(messages, "error");
    assert_lacks(messages, printed("%.16s", secret + 8));
}
