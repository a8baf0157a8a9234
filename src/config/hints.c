#include "config/hints.h"

#include "dns/protocol.h"

/* Keys of other servers, and ours at the wrong level. */
static const struct {
    const char *keys, *section, *key;
} homes[] = {
    {"forward forwarder forwarders upstream upstreams upstream_dns server servers nameserver "
     "nameservers resolvers forward-to",
     "resolver", "forward"},
    {"start root roots root-hints", "resolver", "start"},
    {"domains forward-zone forward-zones conditional", "resolver", "domains"},
    {"dnssec", "resolver", "dnssec"},
    {"allow-recursion access-control acl", "resolver", "allow"},
    {"lists blocklist blocklists blacklist denylist adlists filters", "block", "lists"},
    {"allowlist whitelist", "block", "allow"},
    {"size cache-size cache_size", "cache", "size"},
    {"level log-level log_level loglevel", "log", "level"},
    {"queries log-queries", "log", "queries"},
    {"port address bind interface", NULL, "listen"},
};

static bool is_among(struct text word, const char *words)
{
    char plain[32];
    for (struct text rest = text_of(words); rest.length;)
        if (text_to_string(text_take_word(&rest), plain, sizeof plain) && text_is(word, plain))
            return true;
    return false;
}

static struct text shown_value(const struct yaml_value *value)
{
    return value->kind == YAML_TEXT && value->text.length ? text_trim(value->text) : text_of("...");
}

bool hint_for_misplaced_key(struct config_reading *reading, const struct yaml_value *key,
                            const struct yaml_value *value)
{
    struct diagnostics *list = reading->list;
    struct text text = key->text;
    size_t dot = text_find(text, '.');
    size_t home = 0;
    while (home < COUNT_OF(homes) && !is_among(text, homes[home].keys))
        home++;
    bool is_dotted =
        dot < text.length && is_among(text_before(text, dot), "resolver cache block log");
    if (!is_dotted && home == COUNT_OF(homes) && !is_among(text, "records zone"))
        return false;
    diagnose_error(list, key->at, "unknown key '%.*s'", TEXT_ARGS(text));
    if (is_dotted)
        diagnose_fix(list, "a dot in the manual stands for nesting; write %.*s: {%.*s: %.*s}",
                     TEXT_ARGS(text_before(text, dot)), TEXT_ARGS(text_from(text, dot + 1)),
                     TEXT_ARGS(shown_value(value)));
    else if (home == COUNT_OF(homes))
        diagnose_fix(list, "did you mean 'zones'? Records go in a zone file of their own, which "
                           "'hearth check FILE' checks");
    else if (homes[home].section)
        diagnose_fix(list, "the setting is %s.%s; write %s: {%s: %.*s}", homes[home].section,
                     homes[home].key, homes[home].section, homes[home].key,
                     TEXT_ARGS(shown_value(value)));
    else
        diagnose_fix(list, "addresses and ports go in 'listen', as in listen: 0.0.0.0:2053");
    return true;
}

bool hint_for_section(struct config_reading *reading, const char *what,
                      const struct yaml_value *value)
{
    bool is_switch;
    if (strcmp(what, "resolver") != 0 || text_to_bool(text_trim(value->text), &is_switch))
        return false;
    diagnose_fix(reading->list,
                 "to ask that server for every outside name, write resolver: {forward: %.*s}",
                 TEXT_ARGS(shown_value(value)));
    return true;
}

void hint_for_domain(struct config_reading *reading, const struct yaml_value *value)
{
    struct text text = text_trim(value->text);
    const char *dot = memrchr(text.data, '.', text.length);
    uint8_t address[4];
    if (text_has(text, '/') || (dot && is_among(text_from(text, (size_t)(dot + 1 - text.data)),
                                                "txt list lst conf hosts yaml yml csv"))) {
        diagnose_warning(reading->list, value->at,
                         "'%.*s' looks like a file, but is read as a domain", TEXT_ARGS(text));
        diagnose_fix(reading->list,
                     "write the domains here; a file under block.lists may hold exceptions, "
                     "each as @@||a.example^");
    } else if (text_has(text_from(text, text_starts_with(text, "*.")), '*') ||
               text_has(text, '^') || ipv4_parse(text, address)) {
        diagnose_warning(reading->list, value->at, "'%.*s' is read as a domain, letter for letter",
                         TEXT_ARGS(text));
        diagnose_fix(reading->list, "write a plain domain, which covers all names below it");
    }
}

void hint_for_port(struct config_reading *reading, const struct yaml_value *value,
                   const struct upstream *upstream)
{
    uint16_t port = upstream->address.port;
    if (upstream->host || upstream->path)
        return;
    struct address_text host = address_host_text(&upstream->address);
    bool is_v6 = upstream->address.size == 16;
    if (!upstream->tls_name && (port == DNS_TLS_PORT || port == 443)) {
        diagnose_warning(reading->list, value->at,
                         "port %u is for TLS, but this sends plain DNS to it", port);
        diagnose_fix(reading->list,
                     "write tls://%s%s%s#NAME, with the name on the server's certificate",
                     is_v6 ? "[" : "", host.text, is_v6 ? "]" : "");
    } else if (upstream->tls_name && port == DNS_PORT) {
        diagnose_warning(reading->list, value->at,
                         "port 53 is for plain DNS, but this speaks TLS to it");
        diagnose_fix(reading->list, "leave the port out, for 853");
    }
}

void hint_for_client(struct config_reading *reading, const struct yaml_value *value)
{
    struct text text = text_trim(value->text);
    if (text_has(text, '/') || !(text_ends_with(text, ".0") || text_ends_with(text, "::")))
        return;
    diagnose_warning(reading->list, value->at, "'%.*s' is one address, not a network",
                     TEXT_ARGS(text));
    diagnose_fix(reading->list, "add the prefix length, as in 192.168.1.0/24");
}
