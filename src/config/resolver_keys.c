/* The keys under `resolver`. */
#include "base/limits.h"
#include "config/anchors.h"
#include "config/hints.h"
#include "config/keys.h"
#include "dns/reverse_name.h"
#include "presentation/name_text.h"

static void read_enabled(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "enabled", &reading->config->resolver_enabled, reading->list);
}

static bool read_forwarder(struct config_reading *reading, const struct yaml_value *value,
                           struct upstream *upstream)
{
    struct problem problem;
    if (value->kind != YAML_TEXT)
        return config_read_address(reading, value, &upstream->address);
    if (config_parse_forwarder(value->text, &reading->config->arena, upstream, &problem)) {
        hint_for_port(reading, value, upstream);
#ifndef HAVE_LIBNGHTTP2
        if (upstream->path)
            diagnose_error(reading->list, value->at,
                           "this hearth was built without libnghttp2, which https:// needs; "
                           "install libnghttp2-dev and build it again");
#endif
        if (reading->is_followed && address_is_loopback(&upstream->address) &&
            !address_is_loopback(&reading->config->follow->member.primaries.items->address)) {
            diagnose_warning(reading->list, value->at,
                             "the primary forwards to a server on its own machine");
            diagnose_fix(reading->list,
                         "run one here too, or set this key in the follower's config");
        }
        return true;
    }
    diagnose_problem(reading->list, value->at, &problem);
    return false;
}

/* The resolver knows a server by its address and port. */
static void warn_of_repeats(struct config_reading *reading, const struct yaml_value *value,
                            struct upstreams servers)
{
    for (size_t i = 0; i < servers.count; i++) {
        const struct upstream *server = &servers.items[i];
        for (size_t j = 0; j < i && !server->host; j++)
            if (address_equal(&servers.items[j].address, &server->address) &&
                !upstream_equal(&servers.items[j], server))
                diagnose_warning(reading->list, value->at,
                                 "%s is listed in two ways, and only the first is used",
                                 address_text(&server->address).text);
    }
}

struct upstreams config_read_upstreams(struct config_reading *reading,
                                       const struct yaml_value *value, bool takes_tls)
{
    struct upstream *items = config_allocate_list(reading, value, sizeof *items);
    size_t count = 0;
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(value, &single); items && item;
         item = item->next)
        count += takes_tls ? read_forwarder(reading, item->value, &items[count])
                           : config_read_address(reading, item->value, &items[count].address);
    if (count > LIMIT_CUT_ADDRESSES)
        diagnose_error(reading->list, value->at, "%zu servers in one list; the limit is %d", count,
                       LIMIT_CUT_ADDRESSES);
    else if (items)
        warn_of_repeats(reading, value, (struct upstreams){items, count});
    return (struct upstreams){items, count};
}

static void read_start(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->resolver.start = config_read_upstreams(reading, value, false);
    if (value->kind == YAML_LIST && !value->items) {
        diagnose_error(reading->list, value->at, "start needs at least one address");
        diagnose_fix(reading->list, "leave the key out to start at the root servers");
    }
}

static void read_forward(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->resolver.forward = config_read_upstreams(reading, value, true);
}

/* False at the limit. */
static bool add_domain(struct config_reading *reading, struct domain *domains,
                       const struct yaml_item *item, struct domain domain, bool is_network)
{
    struct resolver_settings *settings = &reading->config->resolver;
    const struct domain *earlier = settings_closest_domain(settings, domain.name);
    if (settings->domain_count == LIMIT_DOMAINS) {
        (is_network ? diagnose_warning : diagnose_error)(reading->list, item->key->at,
                                                         "more than %d domains, which is the limit",
                                                         LIMIT_DOMAINS);
        return false;
    }
    if (earlier && name_equal(earlier->name, domain.name))
        (is_network ? diagnose_warning : diagnose_error)(reading->list, item->key->at,
                                                         "the domain %s is given twice",
                                                         name_display(domain.name).text);
    else if (name_is_wildcard(domain.name) && *name_parent(domain.name))
        diagnose_error(reading->list, item->key->at,
                       "a domain covers every name below it, so leave out the '*.'");
    else if (item->value->kind == YAML_LIST && !item->value->items)
        diagnose_error(reading->list, item->value->at, "a domain needs at least one server");
    else
        domains[settings->domain_count++] = domain;
    return true;
}

/* A network stands for its reverse zones: one, or several if it ends inside a label. */
static void add_network(struct config_reading *reading, struct domain *domains,
                        const struct yaml_item *item, struct prefix network)
{
    struct upstreams servers = config_read_upstreams(reading, item->value, true);
    unsigned step = network.address.size == 4 ? 8 : 4;
    unsigned labels = (network.bits + step - 1) / step;
    unsigned spare = labels * step - network.bits;
    for (unsigned i = 0; i < 1U << spare; i++) {
        struct address address = network.address;
        uint8_t *name = arena_alloc(&reading->config->arena, NAME_SIZE);
        if (!name) {
            diagnose_error(reading->list, item->key->at, "out of memory");
            return;
        }
        uint8_t *last = &address.bytes[network.bits / 8 % 16];
        unsigned shift = labels * step % 8;
        *last = (uint8_t)((*last & ~(((1U << spare) - 1) << shift)) | i << shift);
        reverse_name_of(&address, name);
        if (!add_domain(reading, domains, item,
                        (struct domain){name_suffix(name, labels + 2), servers}, true))
            return;
    }
}

static void read_domains(struct config_reading *reading, const struct yaml_value *value)
{
    struct prefix network;
    if (!yaml_expect(value, YAML_MAP, "domains", reading->list)) {
        diagnose_fix(reading->list, "write domains: {corp.example: 10.0.0.1}");
        return;
    }
    struct domain *domains = arena_alloc(&reading->config->arena, LIMIT_DOMAINS * sizeof *domains);
    reading->config->resolver.domains = domains;
    if (!domains)
        diagnose_error(reading->list, value->at, "out of memory");
    for (const struct yaml_item *item = value->items; domains && item; item = item->next) {
        if (prefix_parse(item->key->text, &network))
            continue;
        struct domain domain = {text_is(item->key->text, "*")
                                    ? DOMAIN_OF_SINGLE_LABELS
                                    : config_read_name(reading, item->key),
                                config_read_upstreams(reading, item->value, true)};
        if (domain.name && !add_domain(reading, domains, item, domain, false))
            return;
    }
    /* Networks come last, so that a reverse zone that is written out wins. */
    for (const struct yaml_item *item = value->items; domains && item; item = item->next)
        if (prefix_parse(item->key->text, &network))
            add_network(reading, domains, item, network);
}

static void read_ca_file(struct config_reading *reading, const struct yaml_value *value)
{
    const char *text = config_read_file(reading, "ca-file", value);
    if (text && !strstr(text, "CERTIFICATE-----")) {
        diagnose_error(reading->list, value->at, "the file holds no certificate in PEM form");
        diagnose_fix(reading->list, "give a file with a '-----BEGIN CERTIFICATE-----' line");
    }
    reading->config->resolver.authorities = text;
}

static void read_dnssec(struct config_reading *reading, const struct yaml_value *value)
{
    bool wanted;
    if (text_is(text_trim(value->text), "auto"))
        return;
    if (yaml_to_bool(value, "dnssec", &wanted, reading->list))
        reading->config->dnssec = wanted ? DNSSEC_ON : DNSSEC_OFF;
    else
        diagnose_fix(reading->list, "or write 'auto'");
}

static void read_anchors(struct config_reading *reading, const struct yaml_value *value)
{
    if (reading->is_followed) {
        reading->config->resolver.anchors =
            anchors_from_text(reading->config->path, value->text, reading->list);
        return;
    }
    const char *path = config_read_path(reading, "trust-anchors", value);
    reading->config->resolver.anchors = path ? anchors_from_file(path, reading->list) : NULL;
}

static void read_insecure(struct config_reading *reading, const struct yaml_value *value)
{
    struct resolver_settings *settings = &reading->config->resolver;
    settings->insecure = config_read_domains(reading, value, &settings->insecure_count);
}

static void read_port(struct config_reading *reading, const struct yaml_value *value)
{
    uint32_t port;
    if (yaml_to_number(value, "port", 1, UINT16_MAX, &port, reading->list))
        reading->config->resolver.port = (uint16_t)port;
}

static void read_allow(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->allow = config_read_clients(reading, "allow", value);
}

static void read_may_be_private(struct config_reading *reading, const struct yaml_value *value)
{
    struct address_policy *policy = &reading->config->addresses;
    policy->may_be_private = config_read_domains(reading, value, &policy->may_be_private_count);
}

static void read_rebinding(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {{"allow", read_may_be_private}, {0}};
    reading->config->addresses.stops_rebinding = true;
    if (value->kind == YAML_TEXT)
        yaml_to_bool(value, "rebinding", &reading->config->addresses.stops_rebinding,
                     reading->list);
    else
        config_read_section(reading, "rebinding", value, keys);
}

static void read_aaaa(struct config_reading *reading, const struct yaml_value *value)
{
    bool is_wanted;
    if (yaml_to_bool(value, "aaaa", &is_wanted, reading->list))
        reading->config->addresses.hides_aaaa = !is_wanted;
}

void config_read_resolver(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {{"enabled", read_enabled},
                                             {"start", read_start},
                                             {"port", read_port},
                                             {"forward", read_forward},
                                             {"domains", read_domains},
                                             {"ca-file", read_ca_file},
                                             {"allow", read_allow},
                                             {"dnssec", read_dnssec},
                                             {"trust-anchors", read_anchors},
                                             {"insecure", read_insecure},
                                             {"rebinding", read_rebinding},
                                             {"aaaa", read_aaaa},
                                             {0}};
    config_read_section(reading, "resolver", value, keys);
}
