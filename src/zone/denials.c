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

size_t denials_count_up_to(const struct zone *zone, const uint8_t *name)
{
    size_t after = 0;
    for (size_t end = denials_count(zone); after < end;) {
        size_t middle = (after + end) / 2;
        if (name_compare(denials_at(zone, middle)->name, name) <= 0)
            after = middle + 1;
        else
            end = middle;
    }
    return after;
}

/* Only the layer's own names can have moved, come or gone. */
static void merge_layer(struct zone *layer, const struct zone *old)
{
    const uint32_t *earlier = BUFFER_ITEMS(&old->denials, uint32_t);
    struct buffer own = {0};
    size_t copied = 0;
    for (const struct zone_node *node = NULL; (node = layer_next_node(layer, node));)
        buffer_add(&own, &(uint32_t){zone_offset_of(layer, node)}, sizeof(uint32_t));
    zone_sort_offsets(layer, &own);
    buffer_reserve(&layer->denials, old->denials.size + own.size);
    for (size_t i = 0; i < BUFFER_COUNT(&own, uint32_t); i++) {
        const uint32_t *offset = BUFFER_ITEMS(&own, uint32_t) + i;
        const struct zone_node *node = zone_node_at(layer, *offset);
        size_t end = denials_count_up_to(old, node->name);
        bool replaces = end && name_equal(denials_at(old, end - 1)->name, node->name);
        buffer_add(&layer->denials, earlier + copied, (end - replaces - copied) * sizeof *earlier);
        buffer_add(&layer->denials, offset, is_in_chain(layer, node) ? sizeof *offset : 0);
        copied = end;
    }
    buffer_add(&layer->denials, earlier + copied, old->denials.size - copied * sizeof *earlier);
    layer->denials.failed |= own.failed;
    buffer_free(&own);
}

bool denials_build(struct zone *zone, const struct zone *old)
{
    zone->nsec3 = choose_parameters(zone);
    if (!zone->nsec3.size && !node_rrset(zone->apex, TYPE_NSEC).size)
        return true;
    if (zone->below && old->denials.size && !old->nsec3.size && !zone->nsec3.size) {
        merge_layer(zone, old);
        return !zone->denials.failed;
    }
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));)
        if (is_in_chain(zone, node))
            buffer_add(&zone->denials, &(uint32_t){zone_offset_of(zone, node)}, sizeof(uint32_t));
    zone_sort_offsets(zone, &zone->denials);
    buffer_shrink(&zone->denials);
    return !zone->denials.failed;
}

struct denial_link denials_find(const struct zone *zone, const uint8_t *name)
{
    size_t count = denials_count(zone);
    uint8_t hashed[NAME_SIZE] = {NSEC3_LABEL_SIZE};
    if (!count)
        return (struct denial_link){0};
    if (zone->nsec3.size) {
        nsec3_hash_name(zone->nsec3, name, hashed + 1);
        if (!name_join(hashed, hashed, NSEC3_LABEL_SIZE + 1, zone_origin(zone)))
            return (struct denial_link){0};
        name = hashed;
    }
    size_t after = denials_count_up_to(zone, name);
    /* The last record covers what comes before the first. */
    const struct zone_node *node = denials_at(zone, (after ? after : count) - 1);
    return (struct denial_link){node, name_equal(node->name, name)};
}
