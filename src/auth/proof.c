#include "auth/proof.h"

#include "zone/denials.h"

void proof_add_signatures(struct reply *reply, enum section section, const uint8_t *owner,
                          const struct zone_node *node, struct rrset set)
{
    struct rrset signatures = node_signatures(node, set.type);
    signatures.ttl = set.ttl;
    reply_add(reply, section, owner, signatures);
}

static void add_authority(struct reply *reply, const struct zone_node *node, uint16_t type)
{
    struct rrset set = node_rrset(node, type);
    if (reply_has(reply, node->name, set))
        return;
    reply_add(reply, SECTION_AUTHORITY, node->name, set);
    proof_add_signatures(reply, SECTION_AUTHORITY, node->name, node, set);
}

static void add_link(struct reply *reply, const struct zone *zone, struct denial_link denial)
{
    if (denial.node)
        add_authority(reply, denial.node, zone->nsec3.size ? TYPE_NSEC3 : TYPE_NSEC);
}

static const uint8_t *next_closer(const uint8_t *name, const uint8_t *encloser)
{
    return name_suffix(name, name_labels(encloser) + 1);
}

/* Proves how much of the name exists, and returns that part. With opt-out it may be less than
 * the zone has. */
static const uint8_t *prove_encloser(struct reply *reply, const struct zone *zone,
                                     const uint8_t *name, const uint8_t *encloser)
{
    if (!zone->nsec3.size) {
        add_link(reply, zone, denials_find(zone, name));
        return encloser;
    }
    struct denial_link denial = denials_find(zone, encloser);
    while (!denial.matches && name_is_below(encloser, zone_origin(zone))) {
        encloser = name_parent(encloser);
        denial = denials_find(zone, encloser);
    }
    add_link(reply, zone, denial);
    if (!name_equal(name, encloser))
        add_link(reply, zone, denials_find(zone, next_closer(name, encloser)));
    return encloser;
}

void proof_add_denial(struct reply *reply, const struct zone *zone, const struct zone_match *match,
                      const uint8_t *name)
{
    uint8_t wildcard[NAME_SIZE];
    const uint8_t *encloser = prove_encloser(reply, zone, name, match->encloser->name);
    if (match->kind != MATCH_EXACT && name_join(wildcard, (const uint8_t *)"\1*", 2, encloser))
        add_link(reply, zone, denials_find(zone, wildcard));
}

void proof_add_expansion(struct reply *reply, const struct zone *zone,
                         const struct zone_match *match, const uint8_t *name)
{
    add_link(
        reply, zone,
        denials_find(zone, zone->nsec3.size ? next_closer(name, match->encloser->name) : name));
}

void proof_add_delegation(struct reply *reply, const struct zone *zone, const struct zone_node *cut)
{
    if (node_rrset(cut, TYPE_DS).size)
        add_authority(reply, cut, TYPE_DS);
    else
        prove_encloser(reply, zone, cut->name, cut->name);
}
