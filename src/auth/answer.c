#include "auth/answer.h"

struct auth_match auth_find(const struct catalog *catalog, const uint8_t *name, uint16_t type)
{
    struct auth_match found = {.entry = catalog_closest(catalog, name)};
    if (found.entry && type == TYPE_DS && *name && name_equal(name, found.entry->origin)) {
        const struct catalog_entry *parent = catalog_closest(catalog, name_parent(name));
        if (parent && parent->zone && zone_find(parent->zone, name))
            found.entry = parent;
    }
    if (found.entry && found.entry->zone)
        found.match = zone_match(found.entry->zone, name, type);
    return found;
}

static void add_addresses(struct reply *reply, const uint8_t *host, const struct zone_node *node,
                          bool required)
{
    static const uint16_t types[] = {TYPE_A, TYPE_AAAA};
    for (size_t i = 0; node && i < COUNT_OF(types); i++) {
        struct rrset set = node_rrset(node, types[i]);
        if (reply_has(reply, host, set))
            continue;
        if (required)
            reply_add(reply, SECTION_ADDITIONAL, host, set);
        else
            reply_add_optional(reply, host, set);
    }
}

static void add_host_addresses(const struct catalog *catalog, struct rrset set, struct reply *reply)
{
    for (struct rdata rdata; reply->count < REPLY_ITEMS / 2 && rrset_next(&set, &rdata);) {
        const uint8_t *host = rdata_target(set.type, rdata);
        uint8_t lower[NAME_SIZE];
        name_copy_lower(lower, host);
        struct auth_match found = auth_find(catalog, lower, TYPE_A);
        if (!found.entry || !found.entry->zone)
            continue;
        if (found.match.kind == MATCH_EXACT || found.match.kind == MATCH_WILDCARD)
            add_addresses(reply, host, found.match.node, false);
        else if (set.type == TYPE_NS && found.match.kind == MATCH_CUT)
            add_addresses(reply, host, zone_find(found.entry->zone, lower), false);
    }
}

/* Glue from below the cut is the only way to the child, so it has to fit (RFC 9471). */
static void add_referral(const struct zone *zone, const struct zone_node *cut, struct reply *reply)
{
    struct rrset servers = node_rrset(cut, TYPE_NS);
    reply_add(reply, SECTION_AUTHORITY, cut->name, servers);
    for (int required = 1; required >= 0; required--) {
        struct rrset rest = servers;
        for (struct rdata rdata; rrset_next(&rest, &rdata);) {
            uint8_t lower[NAME_SIZE];
            name_copy_lower(lower, rdata.data);
            if (name_is_within(lower, cut->name) == required)
                add_addresses(reply, rdata.data, zone_find(zone, lower), required);
        }
    }
}

static void add_denial(const struct zone *zone, struct reply *reply)
{
    struct rrset soa = zone->soa;
    soa.ttl = MIN_OF(soa.ttl, soa_minimum(rrset_first(soa)));
    reply_add(reply, SECTION_AUTHORITY, zone_origin(zone), soa);
}

/* ANY gets one set, and a useful one if there is a choice (RFC 8482). */
static struct rrset choose_any(const struct zone_node *node)
{
    struct rrset best = {0};
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        if (walk.set.type == TYPE_SOA)
            return walk.set;
        if (!best.size || best.type == TYPE_RRSIG || best.type == TYPE_NSEC)
            best = walk.set;
    }
    return best;
}

static const uint8_t *answer_from_node(const struct catalog *catalog,
                                       const struct auth_match *found,
                                       const struct auth_question *question, struct reply *reply)
{
    const struct zone_node *node = found->match.node;
    struct rrset set =
        question->type == TYPE_ANY ? choose_any(node) : node_rrset(node, question->type);
    bool is_alias = !set.size && node->flags & NODE_ALIAS;
    if (is_alias)
        set = node_rrset(node, TYPE_CNAME);
    if (!set.size) {
        add_denial(found->entry->zone, reply);
        return NULL;
    }
    reply_add(reply, SECTION_ANSWER, question->owner, set);
    if (set.type != TYPE_A && set.type != TYPE_AAAA && rrtype_has(set.type, RRTYPE_NAMES_HOST))
        add_host_addresses(catalog, set, reply);
    return is_alias ? rrset_first(set).data : NULL;
}

const uint8_t *auth_answer(const struct catalog *catalog, const struct auth_match *found,
                           const struct auth_question *question, struct reply *reply)
{
    switch (found->match.kind) {
    case MATCH_EXACT:
    case MATCH_WILDCARD:
        return answer_from_node(catalog, found, question, reply);
    case MATCH_CUT:
        add_referral(found->entry->zone, found->match.node, reply);
        return NULL;
    default:
        reply->rcode = RCODE_NXDOMAIN;
        add_denial(found->entry->zone, reply);
        return NULL;
    }
}
