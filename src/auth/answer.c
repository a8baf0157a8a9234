#include "auth/answer.h"
#include "auth/proof.h"

/* A browser that got the outside's AAAA or HTTPS beside a local A record would bypass it. */
static uint16_t overlay_group(uint16_t type)
{
    return type == TYPE_AAAA || type == TYPE_HTTPS ? TYPE_A : type;
}

static bool has_written(const struct zone_node *node, uint16_t type)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
        if (set_is_written(walk.header) && (type == TYPE_ANY || walk.set.type == TYPE_CNAME ||
                                            overlay_group(walk.set.type) == overlay_group(type)))
            return true;
    return false;
}

/* Such labels belong to protocols, as _acme-challenge and _dmarc do (RFC 8552). */
static bool wildcard_covers_underscore(const struct zone_match *match, const uint8_t *name)
{
    for (; match->kind == MATCH_WILDCARD && name_is_below(name, match->encloser->name);
         name = name_parent(name))
        if (name[1] == '_')
            return true;
    return false;
}

/* An overlay's wildcard also covers what RFC 4592 would shield from it: a name that exists only
 * for another type, or for a name below it. Otherwise a TXT record for an ACME challenge would send
 * the address of its host to the outside. */
static void extend_wildcard(const struct zone *zone, struct zone_match *match, const uint8_t *name,
                            uint16_t type)
{
    const struct zone_node *node = match->encloser;
    bool by_type = match->kind == MATCH_EXACT && zone->options.overlay == OVERLAY_TYPES;
    if ((match->kind != MATCH_EXACT && match->kind != MATCH_NONE) ||
        has_written(node, by_type ? type : TYPE_ANY))
        return;
    while (node != zone->apex) {
        node = zone_find(zone, name_parent(node->name));
        if (node->flags & NODE_HAS_WILDCARD) {
            uint8_t wildcard[NAME_SIZE];
            name_join(wildcard, (const uint8_t *)"\1*", 2, node->name);
            struct zone_match extended = {MATCH_WILDCARD, zone_find(zone, wildcard), node};
            if (!wildcard_covers_underscore(&extended, name))
                *match = extended;
            return;
        }
        if (has_written(node, TYPE_ANY))
            return;
    }
}

static bool falls_through(struct auth_match *found, const uint8_t *name, uint16_t type)
{
    const struct zone *zone = found->entry->zone;
    extend_wildcard(zone, &found->match, name, type);
    const struct zone_node *node = found->match.node;
    if (!node || wildcard_covers_underscore(&found->match, name))
        return true;
    if (found->match.kind == MATCH_CUT || found->match.kind == MATCH_DNAME)
        return false;
    bool is_about_zone = node == zone->apex && (type == TYPE_SOA || type == TYPE_NS ||
                                                type == TYPE_DS || type == TYPE_DNSKEY);
    bool falls = !has_written(
        node, is_about_zone || zone->options.overlay == OVERLAY_TYPES ? type : TYPE_ANY);
    found->name_exists |= falls && (node != zone->apex || node->children || node_written_set(node));
    return falls;
}

void auth_find(const struct catalog *catalog, const uint8_t *name, uint16_t type,
               struct auth_match *found)
{
    *found = (struct auth_match){.entry = catalog_closest(catalog, name)};
    if (found->entry && type == TYPE_DS && *name && name_equal(name, found->entry->origin)) {
        const struct catalog_entry *parent = catalog_closest(catalog, name_parent(name));
        if (parent && parent->zone && zone_find(parent->zone, name))
            found->entry = parent;
    }
    while (found->entry && found->entry->zone) {
        found->match = zone_match(found->entry->zone, name, type);
        found->is_overlay = found->entry->zone->options.overlay;
        if (!found->is_overlay || !falls_through(found, name, type))
            break;
        const uint8_t *origin = found->entry->origin;
        found->entry = *origin ? catalog_closest(catalog, name_parent(origin)) : NULL;
    }
}

static void add_addresses(struct reply *reply, const uint8_t *host, const struct zone_node *node,
                          bool required, bool with_signatures)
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
        if (with_signatures)
            reply_add_optional(reply, host, node_signatures(node, types[i]));
    }
}

static void add_host_addresses(const struct catalog *catalog, struct rrset set,
                               bool with_signatures, struct reply *reply)
{
    for (struct rdata rdata; reply->count < REPLY_ITEMS / 2 && rrset_next(&set, &rdata);) {
        const uint8_t *host = rdata_target(set.type, rdata);
        uint8_t lower[NAME_SIZE];
        name_copy_lower(lower, host);
        struct auth_match found;
        auth_find(catalog, lower, TYPE_A, &found);
        if (!found.entry || !found.entry->zone)
            continue;
        if (found.match.kind == MATCH_EXACT || found.match.kind == MATCH_WILDCARD)
            add_addresses(reply, host, found.match.node, false,
                          with_signatures && found.match.kind == MATCH_EXACT);
        else if (set.type == TYPE_NS && found.match.kind == MATCH_CUT)
            add_addresses(reply, host, zone_find(found.entry->zone, lower), false, false);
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
                add_addresses(reply, rdata.data, zone_find(zone, lower), required, false);
        }
    }
}

static void add_denial(const struct auth_match *found, const struct auth_question *question,
                       struct reply *reply)
{
    const struct zone *zone = found->entry->zone;
    struct rrset soa = zone_negative_soa(zone);
    if (found->is_overlay && !has_written(zone->apex, TYPE_SOA))
        return;
    reply_add(reply, SECTION_AUTHORITY, zone_origin(zone), soa);
    if (question->dnssec_ok) {
        proof_add_signatures(reply, SECTION_AUTHORITY, zone_origin(zone), zone->apex, soa);
        proof_add_denial(reply, zone, &found->match, question->name);
    }
}

/* ANY gets one set, and a useful one if there is a choice (RFC 8482). */
static struct rrset choose_any(const struct zone_node *node, bool only_written)
{
    struct rrset best = {0};
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        if (only_written && !set_is_written(walk.header))
            continue;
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
    struct rrset set = question->type == TYPE_ANY ? choose_any(node, found->is_overlay)
                                                  : node_rrset(node, question->type);
    bool is_alias = !set.size && node->flags & NODE_ALIAS;
    if (is_alias)
        set = node_rrset(node, TYPE_CNAME);
    if (!set.size) {
        add_denial(found, question, reply);
        return NULL;
    }
    if (set.type == TYPE_RRSIG) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
            if (walk.set.type == TYPE_RRSIG)
                reply_add(reply, SECTION_ANSWER, question->owner, walk.set);
        return NULL;
    }
    reply_add(reply, SECTION_ANSWER, question->owner, set);
    if (question->dnssec_ok) {
        proof_add_signatures(reply, SECTION_ANSWER, question->owner, node, set);
        if (found->match.kind == MATCH_WILDCARD)
            proof_add_expansion(reply, found->entry->zone, &found->match, question->name);
    }
    if (set.type != TYPE_A && set.type != TYPE_AAAA && rrtype_has(set.type, RRTYPE_NAMES_HOST))
        add_host_addresses(catalog, set, question->dnssec_ok, reply);
    return is_alias ? rrset_first(set).data : NULL;
}

/* RFC 6672: the DNAME, and an alias made from it. */
static const uint8_t *redirect(const struct zone_node *node, const struct auth_question *question,
                               struct reply *reply)
{
    struct rrset dname = node_rrset(node, TYPE_DNAME);
    if (!dname.size)
        return NULL;
    if (!reply_has(reply, node->name, dname)) {
        reply_add(reply, SECTION_ANSWER, node->name, dname);
        if (question->dnssec_ok)
            proof_add_signatures(reply, SECTION_ANSWER, node->name, node, dname);
    }
    uint8_t target[NAME_SIZE];
    size_t size =
        name_join(target, question->owner, name_length(question->owner) - node->name_length,
                  rrset_first(dname).data);
    if (!size) {
        reply->rcode = RCODE_YXDOMAIN;
        return NULL;
    }
    struct rrset alias =
        reply_make_rrset(reply, TYPE_CNAME, dname.ttl, (struct rdata){target, (uint16_t)size});
    reply_add(reply, SECTION_ANSWER, question->owner, alias);
    /* A target below the DNAME would meet it again, and grow each time (RFC 6672, 2.2). */
    return alias.size && question->type != TYPE_CNAME && question->type != TYPE_ANY &&
                   !name_is_within(rrset_first(dname).data, node->name)
               ? rrset_first(alias).data
               : NULL;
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
        if (question->dnssec_ok)
            proof_add_delegation(reply, found->entry->zone, found->match.node);
        return NULL;
    case MATCH_DNAME:
        return redirect(found->match.node, question, reply);
    default:
        reply->rcode = RCODE_NXDOMAIN;
        add_denial(found, question, reply);
        return NULL;
    }
}
