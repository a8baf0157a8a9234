#include "upstream/settings.h"

#include <string.h>

#include "base/hash.h"
#include "dns/name.h"
#include "dns/protocol.h"

// clang-format off
#define V4(...) {.address = {{__VA_ARGS__}, 0, DNS_PORT, 4}}
#define PAIR(word) (word) >> 8, (word) & 0xff
#define V6(a, b, c, g, h) \
    {.address = {{PAIR(a), PAIR(b), PAIR(c), 0, 0, 0, 0, 0, 0, PAIR(g), PAIR(h)}, 0, DNS_PORT, 16}}
// clang-format on

struct upstreams root_servers(void)
{
    /* a to m.root-servers.net, as IANA publishes them. */
    // clang-format off
    static const struct upstream servers[] = {
        V4(198, 41, 0, 4),     V6(0x2001, 0x503, 0xba3e, 2, 0x30),
        V4(170, 247, 170, 2),  V6(0x2801, 0x1b8, 0x10, 0, 0xb),
        V4(192, 33, 4, 12),    V6(0x2001, 0x500, 0x2, 0, 0xc),
        V4(199, 7, 91, 13),    V6(0x2001, 0x500, 0x2d, 0, 0xd),
        V4(192, 203, 230, 10), V6(0x2001, 0x500, 0xa8, 0, 0xe),
        V4(192, 5, 5, 241),    V6(0x2001, 0x500, 0x2f, 0, 0xf),
        V4(192, 112, 36, 4),   V6(0x2001, 0x500, 0x12, 0, 0xd0d),
        V4(198, 97, 190, 53),  V6(0x2001, 0x500, 0x1, 0, 0x53),
        V4(192, 36, 148, 17),  V6(0x2001, 0x7fe, 0, 0, 0x53),
        V4(192, 58, 128, 30),  V6(0x2001, 0x503, 0xc27, 2, 0x30),
        V4(193, 0, 14, 129),   V6(0x2001, 0x7fd, 0, 0, 0x1),
        V4(199, 7, 83, 42),    V6(0x2001, 0x500, 0x9f, 0, 0x42),
        V4(202, 12, 27, 33),   V6(0x2001, 0xdc3, 0, 0, 0x35),
    };
    // clang-format on
    return (struct upstreams){servers, COUNT_OF(servers)};
}

const struct domain *settings_closest_domain(const struct resolver_settings *settings,
                                             const uint8_t *name)
{
    const struct domain *closest = NULL;
    for (size_t i = 0; i < settings->domain_count; i++) {
        const struct domain *domain = &settings->domains[i];
        if (name_is_within(name, domain->name) &&
            (!closest || name_is_below(domain->name, closest->name)))
            closest = domain;
    }
    return closest;
}

const struct domain *settings_find_domain(const struct resolver_settings *settings,
                                          const uint8_t *name, uint16_t type)
{
    const struct domain *domain = settings_closest_domain(settings, name);
    if (!*name || *name_parent(name) || (domain && *domain->name) || type == TYPE_NS ||
        type == TYPE_SOA || type == TYPE_DS || type == TYPE_DNSKEY)
        return domain;
    return settings_closest_domain(settings, DOMAIN_OF_SINGLE_LABELS);
}

struct upstreams settings_forwarders(const struct resolver_settings *settings, const uint8_t *name,
                                     uint16_t type)
{
    const struct domain *domain = settings_find_domain(settings, name, type);
    return domain ? domain->servers : settings->forward;
}

const char *const transport_names[] = {"udp", "tcp", "tls", "https"};

static bool texts_equal(const char *a, const char *b)
{
    return !strcmp(a ? a : "", b ? b : "");
}

bool upstream_equal(const struct upstream *a, const struct upstream *b)
{
    return address_equal(&a->address, &b->address) && texts_equal(a->tls_name, b->tls_name) &&
           texts_equal(a->path, b->path) &&
           (a->host && b->host ? name_equal(a->host, b->host) : a->host == b->host);
}

static bool upstreams_equal(struct upstreams a, struct upstreams b)
{
    for (size_t i = 0; i < a.count && i < b.count; i++)
        if (!upstream_equal(&a.items[i], &b.items[i]))
            return false;
    return a.count == b.count;
}

static bool defaults_alike(const struct resolver_settings *a, const struct resolver_settings *b)
{
    return upstreams_equal(a->forward, b->forward) &&
           (a->forward.count || upstreams_equal(a->start, b->start));
}

static bool route_type_alike(const struct resolver_settings *a, const struct resolver_settings *b,
                             const uint8_t *name, uint16_t type)
{
    const struct domain *in_a = settings_find_domain(a, name, type);
    const struct domain *in_b = settings_find_domain(b, name, type);
    return a->port == b->port && (in_a && in_b ? upstreams_equal(in_a->servers, in_b->servers)
                                               : in_a == in_b && defaults_alike(a, b));
}

bool settings_route_alike(const struct resolver_settings *a, const struct resolver_settings *b,
                          const uint8_t *name)
{
    return route_type_alike(a, b, name, TYPE_NS) && route_type_alike(a, b, name, TYPE_A);
}

bool settings_alike(const struct resolver_settings *a, const struct resolver_settings *b)
{
    for (size_t i = 0; i < a->domain_count; i++)
        if (!settings_route_alike(a, b, a->domains[i].name))
            return false;
    for (size_t i = 0; i < b->domain_count; i++)
        if (!settings_route_alike(a, b, b->domains[i].name))
            return false;
    for (size_t i = 0; i < a->insecure_count + b->insecure_count; i++)
        if (!settings_trust_alike(
                a, b, i < a->insecure_count ? a->insecure[i] : b->insecure[i - a->insecure_count]))
            return false;
    return a->port == b->port && defaults_alike(a, b) && settings_trust_alike(a, b, NAME_ROOT);
}

static bool upstreams_use_tls(struct upstreams servers)
{
    for (size_t i = 0; i < servers.count; i++)
        if (servers.items[i].tls_name)
            return true;
    return false;
}

bool settings_use_crypto(const struct resolver_settings *settings)
{
    for (size_t i = 0; i < settings->domain_count; i++)
        if (upstreams_use_tls(settings->domains[i].servers))
            return true;
    return settings->anchors || upstreams_use_tls(settings->forward);
}

const struct zone_node *settings_closest_anchor(const struct resolver_settings *settings,
                                                const uint8_t *name)
{
    for (; settings->anchors; name = name_parent(name)) {
        const struct zone_node *node = zone_find(settings->anchors, name);
        if (node && (node_rrset(node, TYPE_DS).size || node_rrset(node, TYPE_DNSKEY).size))
            return node;
        if (!*name)
            break;
    }
    return NULL;
}

bool settings_is_insecure(const struct resolver_settings *settings, const uint8_t *name)
{
    for (size_t i = 0; i < settings->insecure_count; i++)
        if (name_is_within(name, settings->insecure[i]))
            return true;
    return false;
}

bool settings_trust_alike(const struct resolver_settings *a, const struct resolver_settings *b,
                          const uint8_t *name)
{
    if (!a->anchors || !b->anchors)
        return a->anchors == b->anchors;
    return a->anchors->digest == b->anchors->digest &&
           settings_is_insecure(a, name) == settings_is_insecure(b, name);
}

static uint64_t digest_upstreams(uint64_t digest, struct upstreams servers)
{
    for (const struct upstream *server = servers.items;
         server && server < servers.items + servers.count; server++) {
        const char *name = server->tls_name ? server->tls_name : "";
        digest = hash_more(digest, &server->address, sizeof server->address);
        digest = hash_more(digest, name, strlen(name));
        if (server->path)
            digest = hash_more(digest, server->path, strlen(server->path));
    }
    return hash_mix(digest, servers.count);
}

uint64_t settings_digest(const struct resolver_settings *settings)
{
    uint64_t digest = digest_upstreams(settings->port, settings->forward);
    if (!settings->forward.count)
        digest = digest_upstreams(digest, settings->start);
    /* The order of these two lists has no meaning, so their parts are summed. */
    for (size_t i = 0; i < settings->domain_count; i++) {
        const struct domain *domain = &settings->domains[i];
        digest += digest_upstreams(hash_more(1, domain->name, name_length(domain->name)),
                                   domain->servers);
    }
    for (size_t i = 0; i < settings->insecure_count; i++)
        digest += hash_more(2, settings->insecure[i], name_length(settings->insecure[i]));
    return settings->anchors ? hash_mix(digest, settings->anchors->digest) : digest;
}
