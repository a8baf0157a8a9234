#include "zone/zone.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "dns/protocol.h"

struct zone *zone_hold(struct zone *zone)
{
    if (zone)
        atomic_fetch_add(&zone->references, 1);
    return zone;
}

void zone_release(struct zone *zone)
{
    if (!zone || atomic_fetch_sub(&zone->references, 1) > 1)
        return;
    index_free(&zone->index);
    buffer_free(&zone->block);
    buffer_free(&zone->reverse[0]);
    buffer_free(&zone->reverse[1]);
    buffer_free(&zone->denials);
    buffer_free(&zone->labels);
    zone_release(zone->below);
    arena_free(&zone->arena);
    free(zone);
}

void zone_set_serial(struct zone *zone, uint32_t serial)
{
    struct rdata soa = rrset_first(zone->soa);
    store_u32(zone->block.data + (soa.data - zone->block.data) + soa.size - SOA_SERIAL_FROM_END,
              serial);
}

bool zone_add_file(struct zone *zone, const char *path, size_t total)
{
    if (!zone->files && !(zone->files = arena_alloc(&zone->arena, total * sizeof(char *))))
        return false;
    zone->files[zone->file_count] = arena_copy_text(&zone->arena, path, strlen(path));
    return zone->files[zone->file_count++];
}

uint64_t rrset_digest(const uint8_t *owner, struct rrset set)
{
    uint64_t state =
        hash_mix(hash_more(0, owner, name_length(owner)), (uint64_t)set.ttl << 16 | set.type);
    if (set.type != TYPE_SOA)
        return hash_more(state, set.data, set.size);
    size_t serial_at = (size_t)set.size - SOA_SERIAL_FROM_END;
    return hash_more(hash_more(state, set.data, serial_at), set.data + serial_at + 4,
                     SOA_SERIAL_FROM_END - 4);
}

bool rrset_digest_fits(const uint8_t *owner, struct rrset set, uint64_t digest)
{
    uint64_t ttl_and_type =
        hash_unmix(hash_less(digest, set.data, set.size), hash_more(0, owner, name_length(owner)));
    return (uint16_t)ttl_and_type == set.type && ttl_and_type >> 16 <= TTL_MAX;
}

const struct zone_node *layer_find(const struct zone *layer, const uint8_t *name)
{
    size_t length = name_length(name);
    struct index_search search = index_search(&layer->index, hash_quick(name, length));
    while (index_next(&layer->index, &search)) {
        const struct zone_node *node = (const void *)(layer->block.data + (size_t)search.value * 4);
        if (node->name_length == length && !memcmp(node->name, name, length))
            return node;
    }
    return NULL;
}

const struct zone_node *zone_find(const struct zone *zone, const uint8_t *name)
{
    const struct zone_node *node = NULL;
    for (; zone && !node; zone = zone->below)
        node = layer_find(zone, name);
    return node && node->flags & NODE_REMOVED ? NULL : node;
}

const struct zone_node *zone_node_at(const struct zone *zone, uint32_t offset)
{
    while (offset < zone->first_offset)
        zone = zone->below;
    return (const void *)(zone->block.data + (size_t)(offset - zone->first_offset) * 4);
}

static const struct zone *layer_of(const struct zone *zone, const struct zone_node *node)
{
    while ((uintptr_t)node - (uintptr_t)zone->block.data >= zone->block.size)
        zone = zone->below;
    return zone;
}

uint32_t zone_offset_of(const struct zone *zone, const struct zone_node *node)
{
    const struct zone *layer = layer_of(zone, node);
    return layer->first_offset + (uint32_t)(((const uint8_t *)node - layer->block.data) / 4);
}

const struct zone *zone_shared_layer(const struct zone *a, const struct zone *b)
{
    for (; a; a = a->below)
        for (const struct zone *layer = b; layer; layer = layer->below)
            if (layer == a)
                return a;
    return NULL;
}

static int compare_offsets(const void *a, const void *b, void *zone)
{
    return name_compare(zone_node_at(zone, *(const uint32_t *)a)->name,
                        zone_node_at(zone, *(const uint32_t *)b)->name);
}

void zone_sort_offsets(const struct zone *zone, struct buffer *offsets)
{
    if (offsets->size)
        qsort_r(offsets->data, BUFFER_COUNT(offsets, uint32_t), sizeof(uint32_t), compare_offsets,
                (void *)zone);
}

size_t node_size(const struct zone_node *node)
{
    struct set_walk walk = node_sets(node);
    while (set_walk_next(&walk)) {
    }
    return (size_t)(walk.next - (const uint8_t *)node);
}

const struct zone_node *layer_next_node(const struct zone *layer, const struct zone_node *node)
{
    size_t offset =
        node ? (size_t)((const uint8_t *)node - layer->block.data) + node_size(node) : 0;
    return offset < layer->block.size ? (const void *)(layer->block.data + offset) : NULL;
}

const struct zone_node *zone_next_node(const struct zone *zone, const struct zone_node *node)
{
    if (!zone->below)
        return layer_next_node(zone, node);
    uint32_t end = zone->first_offset + (uint32_t)(zone->block.size / 4);
    do {
        uint32_t offset = node ? zone_offset_of(zone, node) + (uint32_t)(node_size(node) / 4) : 0;
        node = offset < end ? zone_node_at(zone, offset) : NULL;
    } while (node && zone_find(zone, node->name) != node);
    return node;
}

const struct zone_set_header *node_written_set(const struct zone_node *node)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
        if (set_is_written(walk.header))
            return walk.header;
    return NULL;
}

struct rrset node_signatures(const struct zone_node *node, uint16_t covered_type)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
        if (walk.set.type == TYPE_RRSIG && rrset_covered_type(walk.set) == covered_type)
            return walk.set;
    return (struct rrset){0};
}

/* The highest cut or DNAME on the way down to the name decides. */
static void apply_cuts(const struct zone *zone, struct zone_match *match, uint16_t type)
{
    const struct zone_node *exact = match->node;
    for (const struct zone_node *node = match->encloser;;
         node = zone_find(zone, name_parent(node->name))) {
        if (node->flags & NODE_CUT && (node != exact || type != TYPE_DS))
            *match = (struct zone_match){MATCH_CUT, node, match->encloser};
        else if (node->flags & NODE_DNAME && node != exact)
            *match = (struct zone_match){MATCH_DNAME, node, match->encloser};
        if (node == zone->apex)
            return;
    }
}

static const struct zone_node *find_visible(const struct zone *zone, const uint8_t *name)
{
    const struct zone_node *node = zone_find(zone, name);
    return node && node->flags & NODE_HIDDEN ? NULL : node;
}

struct zone_match zone_match(const struct zone *zone, const uint8_t *name, uint16_t type)
{
    const struct zone_node *node = find_visible(zone, name);
    struct zone_match match = {node ? MATCH_EXACT : MATCH_NONE, node, node};
    while (!match.encloser) {
        name = name_parent(name);
        match.encloser = find_visible(zone, name);
    }
    if (zone->has_cuts)
        apply_cuts(zone, &match, type);
    if (match.kind == MATCH_NONE && match.encloser->flags & NODE_HAS_WILDCARD) {
        uint8_t wildcard[NAME_SIZE];
        name_join(wildcard, (const uint8_t *)"\1*", 2, match.encloser->name);
        match.kind = MATCH_WILDCARD;
        match.node = zone_find(zone, wildcard);
    }
    return match;
}
