#include "zone/sequence.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/limits.h"
#include "dns/protocol.h"
#include "zone/denials.h"
#include "zone/node_writer.h"

static bool is_one_set(struct rrset set)
{
    struct rrset rest = set;
    size_t count = 0;
    for (struct rdata rdata; rrset_next(&rest, &rdata); count++)
        if (set.type == TYPE_RRSIG && load_u16(rdata.data) != rrset_covered_type(set))
            return false;
    return count && set.size + count * 10 <= LIMIT_RRSET_BYTES && rrset_is_in_order(set);
}

bool sequence_add(struct zone_sequence *sequence, const uint8_t *name, struct rrset set,
                  uint32_t line, uint16_t file)
{
    uint8_t lower[NAME_SIZE];
    if (!sequence->zone && (sequence->zone = calloc(1, sizeof *sequence->zone))) {
        atomic_init(&sequence->zone->references, 1);
        buffer_expect(&sequence->zone->block, sequence->expected_bytes);
    }
    struct zone *zone = sequence->zone;
    if (!zone || !is_one_set(set))
        return false;
    size_t length = name_copy_lower(lower, name);
    uint32_t type =
        (uint32_t)set.type << 16 | (set.type == TYPE_RRSIG ? rrset_covered_type(set) : 0);
    const struct zone_node *last = sequence->names ? zone_node_at(zone, sequence->node) : NULL;
    if (!last || last->name_length != length || memcmp(last->name, lower, length) != 0) {
        sequence->node = node_begin(zone, lower, 0, 0);
        sequence->names++;
    } else if (type <= sequence->last_type) {
        return false;
    }
    sequence->last_type = type;
    uint8_t *data = node_add_set(
        zone, sequence->node, &(struct zone_set_header){set.ttl, line, file, set.type, set.size});
    if (data)
        memcpy(data, set.data, set.size);
    return data && !zone->block.failed;
}

static uint32_t after(const struct zone *zone, uint32_t node)
{
    return node + (uint32_t)(node_size(zone_node_at(zone, node)) / 4);
}

static uint32_t hash_of(const struct zone *zone, uint32_t node)
{
    return hash_quick(zone_node_at(zone, node)->name, zone_node_at(zone, node)->name_length);
}

static bool index_names(struct zone *zone, size_t count)
{
    enum { AHEAD = 16 };
    uint32_t ahead = 0;
    index_expect(&zone->index, count);
    for (size_t i = 0, node = 0; i < count + AHEAD; i++) {
        if (i < count) {
            index_prefetch(&zone->index, hash_of(zone, ahead));
            ahead = after(zone, ahead);
        }
        if (i < AHEAD)
            continue;
        if (layer_find(zone, zone_node_at(zone, (uint32_t)node)->name) ||
            !index_add(&zone->index, hash_of(zone, (uint32_t)node), (uint32_t)node))
            return false;
        node = after(zone, (uint32_t)node);
    }
    return true;
}

/* A parent with no sets of its own joins the end, and so gets its turn. */
static bool link_names(struct zone *zone, size_t origin_length)
{
    for (uint32_t node = 0; node < zone->block.size / 4; node = after(zone, node)) {
        uint8_t name[NAME_SIZE];
        if (name_copy(name, zone_node_at(zone, node)->name) == origin_length)
            continue;
        struct zone_node *parent = (struct zone_node *)layer_find(zone, name_parent(name));
        if (!parent) {
            uint32_t added = node_begin(zone, name_parent(name), 0, 0);
            if (zone->block.failed || !index_add(&zone->index, hash_of(zone, added), added))
                return false;
            parent = (struct zone_node *)zone_node_at(zone, added);
        }
        parent->children++;
        parent->flags |= name_is_wildcard(name) ? NODE_HAS_WILDCARD : 0;
    }
    return true;
}

struct zone *sequence_finish(struct zone_sequence *sequence, const uint8_t *origin, bool is_whole)
{
    struct zone *zone = sequence->zone;
    uint8_t lower[NAME_SIZE];
    size_t length = name_copy_lower(lower, origin);
    if (zone && is_whole && zone->block.size / 4 < UINT32_MAX / 2 &&
        index_names(zone, sequence->names) && link_names(zone, length)) {
        for (uint32_t node = 0; node < zone->block.size / 4; node = after(zone, node))
            node_end(zone, node, zone_node_at(zone, node)->name_length == length);
        buffer_shrink(&zone->block);
        zone->apex = layer_find(zone, lower);
        zone->soa = node_rrset(zone->apex, TYPE_SOA);
        if (denials_build(zone, NULL))
            return zone;
    }
    zone_release(zone);
    return NULL;
}
