/* The builder's last step: sorts each name's records into sets, and lays them out. */
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/limits.h"
#include "dns/protocol.h"
#include "zone/builder.h"
#include "zone/denials.h"
#include "zone/node_writer.h"

struct member {
    struct builder_record *record;
};

static int compare_members(const void *left, const void *right)
{
    const struct builder_record *a = ((const struct member *)left)->record;
    const struct builder_record *b = ((const struct member *)right)->record;
    if (a->type != b->type)
        return a->type - b->type;
    int order = rdata_compare(a->type, builder_rdata(a), builder_rdata(b));
    return order ? order : (a > b) - (a < b);
}

static size_t gather(const struct zone_builder *builder, const struct builder_name *name,
                     struct buffer *members)
{
    members->size = 0;
    for (struct member member = {builder_record_at(builder, name->last_record)}; member.record;
         member.record = builder_record_at(builder, member.record->previous))
        buffer_add(members, &member, sizeof member);
    size_t count = BUFFER_COUNT(members, struct member);
    /* Most names have one record or two. */
    struct member *items = BUFFER_ITEMS(members, struct member);
    if (count > 2) {
        qsort(items, count, sizeof *items, compare_members);
    } else if (count == 2 && compare_members(&items[0], &items[1]) > 0) {
        struct member first = items[1];
        items[1] = items[0];
        items[0] = first;
    }
    return count;
}

static bool in_one_set(const struct builder_record *a, const struct builder_record *b)
{
    return a->type == b->type && (a->type != TYPE_RRSIG ||
                                  (a->size >= 2 && b->size >= 2 && !memcmp(a->data, b->data, 2)));
}

/* Decides the role of each record, and returns the size of the set's data. */
static size_t assign_roles(const struct member *members, size_t count,
                           struct builder_record **first)
{
    size_t size = 0;
    size_t on_the_wire = 0;
    *first = members[0].record;
    for (size_t i = 0; i < count; i++) {
        struct builder_record *record = members[i].record;
        if (i && !rdata_compare(record->type, builder_rdata(members[i - 1].record),
                                builder_rdata(record))) {
            record->role = RECORD_DUPLICATE;
        } else if ((on_the_wire += record->size + 12U) > LIMIT_RRSET_BYTES) {
            record->role = RECORD_OVERFLOW;
        } else {
            size += record->size + 2U;
            *first = MIN_OF(*first, record);
        }
    }
    if (size)
        (*first)->role = RECORD_FIRST;
    return size;
}

static void pack_set(struct zone *zone, uint32_t node, const struct member *members, size_t count)
{
    struct builder_record *first;
    size_t size = assign_roles(members, count, &first);
    uint8_t *at = size ? node_add_set(zone, node,
                                      &(struct zone_set_header){first->ttl, first->place.line,
                                                                first->place.file, first->type,
                                                                (uint16_t)size})
                       : NULL;
    for (size_t i = 0; at && i < count; i++) {
        const struct builder_record *record = members[i].record;
        if (record->role > RECORD_FURTHER)
            continue;
        store_u16(at, record->size);
        at = mempcpy(at + 2, record->data, record->size);
    }
}

static void pack_node(struct zone *zone, const struct zone_builder *builder, uint32_t owner,
                      struct buffer *scratch)
{
    struct builder_name *entry = builder_name(builder, owner);
    if (entry->packed)
        return;
    entry->packed = true;
    uint32_t node = node_begin(zone, builder->name_bytes.data + entry->text, entry->children,
                               entry->has_wildcard ? NODE_HAS_WILDCARD : 0);
    size_t count = gather(builder, entry, scratch);
    const struct member *members = BUFFER_ITEMS(scratch, struct member);
    for (size_t from = 0, to; from < count; from = to) {
        for (to = from + 1; to < count && in_one_set(members[from].record, members[to].record);)
            to++;
        pack_set(zone, node, members + from, to - from);
    }
    node_end(zone, node, owner == 0);
    builder->node_offsets[owner] = node;
}

struct zone *builder_finish(struct zone_builder *builder)
{
    uint32_t names = builder->index.count;
    struct zone *zone = builder->failed ? NULL : calloc(1, sizeof *zone);
    if (!zone)
        return NULL;
    atomic_init(&zone->references, 1);
    builder->node_offsets = calloc(names, sizeof *builder->node_offsets);
    struct buffer scratch = {0};
    /* Each part is smaller packed than it is in the builder. */
    buffer_expect(&zone->block,
                  builder->records.size + builder->name_bytes.size + builder->names.size);
    for (const struct builder_record *record = NULL;
         builder->node_offsets && (record = builder_next_record(builder, record));)
        pack_node(zone, builder, record->owner, &scratch);
    for (uint32_t owner = 0; builder->node_offsets && owner < names; owner++)
        pack_node(zone, builder, owner, &scratch);
    bool failed = !builder->node_offsets || scratch.failed || zone->block.failed ||
                  zone->block.size / 4 >= UINT32_MAX;
    buffer_free(&scratch);
    if (failed) {
        zone_release(zone);
        return NULL;
    }
    buffer_shrink(&zone->block);
    zone->index = builder->index;
    builder->index = (struct index){0};
    index_shrink(&zone->index);
    index_renumber(&zone->index, builder->node_offsets);
    zone->apex = builder_node(builder, zone, 0);
    zone->soa = node_rrset(zone->apex, TYPE_SOA);
    if (denials_build(zone, NULL))
        return zone;
    zone_release(zone);
    return NULL;
}
