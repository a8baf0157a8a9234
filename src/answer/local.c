#include "answer/local.h"

#include "dns/reverse_name.h"
#include "policy/special.h"

/* True if an entry of `resolver.domains` gets the name in place of the zone. Inside a zone, it gets
 * all names but those that have records there. With the zone's own name, it gets the names that the
 * zone lacks. */
static bool yields_to(struct auth_match *found, const struct domain *domain,
                      enum recursion recursion)
{
    const struct zone *zone = found->entry->zone;
    bool is_exact = zone && found->match.kind == MATCH_EXACT;
    bool is_empty = is_exact && !found->match.node->set_count;
    bool yields =
        name_equal(domain->name, found->entry->origin)
            ? zone && recursion == RECURSION_DESIRED &&
                  (is_empty || found->match.kind == MATCH_NONE)
            : name_is_below(domain->name, found->entry->origin) && (is_empty || !is_exact);
    found->name_exists |= yields && is_empty;
    return yields;
}

/* nsupdate and secondaries look for a zone's SOA without recursion, and need even an overlay's. */
static bool find_for_primary(const struct snapshot *snapshot, const uint8_t *name,
                             struct auth_match *found)
{
    const struct catalog_entry *entry = catalog_closest(&snapshot->catalog, name);
    if (!entry || !entry->zone || !entry->zone->options.overlay)
        return false;
    const struct zone_setting *setting = snapshot_setting(snapshot, entry->origin);
    *found = (struct auth_match){.entry = entry, .match = zone_match(entry->zone, name, TYPE_SOA)};
    return setting->update_count || setting->transfer.allowed || setting->shows_soa;
}

/* Secondaries ask for the serial of a zone that is only for transfers. A reverse zone's name keeps
 * its usual answer for clients that want recursion. */
static bool find_offered(const struct snapshot *snapshot, const uint8_t *name,
                         enum recursion recursion, struct local *local)
{
    const struct catalog_entry *entry = catalog_find(&snapshot->offered, name);
    if (!entry || catalog_find(&snapshot->catalog, name) ||
        ((recursion == RECURSION_DESIRED || recursion == RECURSION_DENIED) &&
         name_is_reverse(name)))
        return false;
    local->found =
        (struct auth_match){.entry = entry, .match = zone_match(entry->zone, name, TYPE_SOA)};
    return true;
}

/* Its DS is the parent's, and a client that validates needs it from there (RFC 4035, 3.1.4.1). */
static bool is_signed_apex(const struct catalog *catalog, const struct catalog_entry *entry,
                           const uint8_t *name)
{
    if (!entry || !entry->zone || !entry->zone->denials.size || !*name ||
        !name_equal(entry->origin, name) || special_find(name))
        return false;
    const struct catalog_entry *parent = catalog_closest(catalog, name_parent(name));
    return !parent || (parent->zone && parent->zone->options.overlay);
}

enum locality local_find(const struct snapshot *snapshot, const uint8_t *name, uint16_t type,
                         enum recursion recursion, struct local *local)
{
    bool may_recurse = recursion >= RECURSION_NOT_DESIRED;
    const struct catalog *catalog = &snapshot->catalog;
    const struct resolver_settings *settings = &snapshot->config->resolver;
    const struct domain *domain =
        may_recurse && settings->domain_count ? settings_closest_domain(settings, name) : NULL;
    *local = (struct local){0};
    if (type == TYPE_SOA && find_offered(snapshot, name, recursion, local))
        return local->locality = LOCAL_ZONE;
    if (type != TYPE_SOA || recursion == RECURSION_DESIRED ||
        !find_for_primary(snapshot, name, &local->found))
        auth_find(catalog, name, type, &local->found);
    if (domain && local->found.entry && yields_to(&local->found, domain, recursion))
        local->found.entry = NULL;
    if (type == TYPE_DS && recursion == RECURSION_DESIRED &&
        is_signed_apex(catalog, local->found.entry, name))
        local->found = (struct auth_match){.name_exists = true};
    const struct catalog_entry *entry = local->found.entry;
    if (entry) {
        local->locality = !entry->zone                           ? LOCAL_BROKEN
                          : local->found.match.kind == MATCH_CUT ? LOCAL_DELEGATED
                                                                 : LOCAL_ZONE;
        /* A signed zone could not prove what is added to it. */
        if (!entry->zone || local->found.match.kind != MATCH_NONE || entry->zone->denials.size)
            return local->locality;
    } else if (may_recurse && !domain && (local->special = special_find(name))) {
        /* Only the parent can prove that home.arpa is not signed (RFC 8375, section 4). */
        if (type != TYPE_DS || local->special != name || !*name_parent(name))
            local->locality = LOCAL_SPECIAL;
    }
    /* The reverse name of a network with automatic PTRs must not get NXDOMAIN, which would deny
     * them too (RFC 8020). */
    local->reverse = reverse_find(catalog, name);
    if (local->reverse.host ? entry || !local->special || type == TYPE_PTR || type == TYPE_ANY
                            : local->reverse.zone && entry)
        local->locality = LOCAL_POINTER;
    return local->locality;
}

static bool has_local_children(const struct snapshot *snapshot, const uint8_t *name)
{
    const struct resolver_settings *settings = &snapshot->config->resolver;
    bool found = false;
    for (size_t i = 0; !found && i < settings->domain_count; i++)
        found = name_is_within(settings->domains[i].name, name);
    for (size_t i = 0; !found && i < catalog_count(&snapshot->catalog); i++)
        found = name_is_within(catalog_at(&snapshot->catalog, i)->origin, name);
    return found;
}

static void answer_pointer(const struct local *local, const struct auth_question *question,
                           struct reply *reply)
{
    const struct zone_node *host = local->reverse.host;
    if (host && (question->type == TYPE_PTR || question->type == TYPE_ANY))
        reply_add(reply, SECTION_ANSWER, question->owner,
                  reply_make_rrset(reply, TYPE_PTR, node_rrset(host, local->reverse.type).ttl,
                                   (struct rdata){host->name, host->name_length}));
    else if (local->found.entry)
        reply_add(reply, SECTION_AUTHORITY, local->found.entry->origin,
                  zone_negative_soa(local->found.entry->zone));
}

const uint8_t *local_answer(const struct snapshot *snapshot, const struct local *local,
                            const struct auth_question *question, struct reply *reply)
{
    if (local->locality == LOCAL_BROKEN) {
        reply_fail(reply, RCODE_SERVFAIL, EDE_INVALID_DATA,
                   snapshot_setting(snapshot, local->found.entry->origin)->primaries.count
                       ? "the zone has not come from its primary, or has expired"
                       : "the zone's file has mistakes; 'hearth check' shows them");
        return NULL;
    }
    if (local->locality == LOCAL_POINTER) {
        answer_pointer(local, question, reply);
        return NULL;
    }
    if (local->locality == LOCAL_SPECIAL) {
        special_answer(local->special, question,
                       local->reverse.zone || has_local_children(snapshot, question->name), reply);
        return NULL;
    }
    return auth_answer(&snapshot->catalog, &local->found, question, reply);
}

static enum entry_kind kind_of(const struct reply *reply, const uint8_t *target)
{
    if (target)
        return ENTRY_ALIAS;
    if (reply->rcode != RCODE_NOERROR)
        return reply->rcode == RCODE_NXDOMAIN ? ENTRY_NXDOMAIN : ENTRY_YXDOMAIN;
    return reply->count && reply->items[0].section == SECTION_ANSWER ? ENTRY_DATA : ENTRY_NODATA;
}

struct cache_entry *local_entry(const struct snapshot *snapshot, const uint8_t *name, uint16_t type,
                                uint64_t now)
{
    struct local local;
    if (local_find(snapshot, name, type, RECURSION_DESIRED, &local) == LOCAL_NONE)
        return NULL;
    struct reply reply;
    reply_reset(&reply);
    const uint8_t *target =
        local_answer(snapshot, &local, &(struct auth_question){name, name, type, false}, &reply);
    if (reply.rcode == RCODE_SERVFAIL)
        return entry_of_failure(name, type, reply.error, reply.error_text, now);
    bool delegated = local.locality == LOCAL_DELEGATED;
    struct entry_draft draft;
    if (delegated)
        entry_begin(&draft, ENTRY_DELEGATION, local.found.match.node->name, TYPE_NS);
    else
        entry_begin(&draft, kind_of(&reply, target), name, target ? TYPE_CNAME : type);
    for (const struct reply_item *item = reply.items; item < reply.items + reply.count; item++)
        if (delegated || item->section != SECTION_ADDITIONAL)
            entry_add(&draft, item->section, item->owner, item->set);
    return entry_finish(&draft, now);
}
