#include "zone/denials.h"

#include "dns/nsec3.h"
#include "dns/protocol.h"

static struct rdata choose_parameters(const struct zone *zone)
{
    struct rrset set = node_rrset(zone->apex, TYPE_NSEC3PARAM);
    for (struct rdata rdata; rrset_next(&set, &rdata);)
        if (rdata.data[0] == NSEC3_SHA1 && !rdata.data[1])
            return rdata;
    return (struct rdata){0};
}

static bool is_in_chain(const struct zone *zone, const struct zone_node *node)
{
    if (!zone->nsec3.size)
        return node_rrset(node, TYPE_NSEC).size;
    struct rrset set = node_rrset(node, TYPE_NSEC3);
    return set.size && node->name[0] == NSEC3_LABEL_SIZE &&
           nsec3_hashes_alike(rrset_first(set), zone->nsec3);
}

bool denials_build(struct zone *zone)
{
    zone->nsec3 = choose_parameters(zone);
    if (!zone->nsec3.size && !node_rrset(zone->apex, TYPE_NSEC).size)
        return true;
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));)
        if (is_in_chain(zone, node))
            buffer_add(&zone->denials, &(uint32_t){zone_offset_of(zone, node)}, sizeof(uint32_t));
    zone_sort_offsets(zone, &zone->denials);
    buffer_shrink(&zone->denials);
    return !zone->denials.failed;
}

struct denial denials_find(const struct zone *zone, const uint8_t *name)
{
    const uint32_t *offsets = BUFFER_ITEMS(&zone->denials, uint32_t);
    size_t count = BUFFER_COUNT(&zone->denials, uint32_t);
    uint8_t hashed[NAME_SIZE] = {NSEC3_LABEL_SIZE};
    if (!count)
        return (struct denial){0};
    if (zone->nsec3.size) {
        nsec3_hash_name(zone->nsec3, name, hashed + 1);
        if (!name_join(hashed, hashed, NSEC3_LABEL_SIZE + 1, zone_origin(zone)))
            return (struct denial){0};
        name = hashed;
    }
    size_t after = 0;
    for (size_t end = count; after < end;) {
        size_t middle = (after + end) / 2;
        if (name_compare(zone_node_at(zone, offsets[middle])->name, name) <= 0)
            after = middle + 1;
        else
            end = middle;
    }
    /* The last record covers what comes before the first. */
    const struct zone_node *node = zone_node_at(zone, offsets[(after ? after : count) - 1]);
    return (struct denial){node, name_equal(node->name, name)};
}
