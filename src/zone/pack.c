/* The builder's last step: sorts each name's records into sets, and lays them out. */
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/limits.h"
#include "dns/protocol.h"
#include "zone/builder.h"
#include "zone/denials.h"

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

static bool pack_set(struct zone *zone, const struct member *members, size_t count,
                     uint64_t owner_hash)
{
    struct builder_record *first;
    size_t size = assign_roles(members, count, &first);
    size_t whole = zone_align(offsetof(struct zone_set_header, data) + size);
    struct zone_set_header *header = size ? buffer_extend(&zone->block, whole) : NULL;
    if (!header)
        return false;
    *header = (struct zone_set_header){first->ttl, first->place.line, first->place.file,
                                       first->type, (uint16_t)size};
    uint8_t *at = header->data;
    for (size_t i = 0; i < count; i++) {
        const struct builder_record *record = members[i].record;
        if (record->role > RECORD_FURTHER)
            continue;
        store_u16(at, record->size);
        memcpy(at + 2, record->data, record->size);
        at += record->size + 2;
        zone->record_count++;
    }
    /* A sum, so that the order of the file does not matter. */
    uint64_t state = hash_mix(owner_hash, (uint64_t)first->ttl << 16 | first->type);
    if (first->type == TYPE_SOA) {
        size_t serial_at = size - SOA_SERIAL_FROM_END;
        zone->digest += hash_more(hash_more(state, header->data, serial_at),
                                  header->data + serial_at + 4, SOA_SERIAL_FROM_END - 4);
    } else {
        zone->digest += hash_more(state, header->data, size);
    }
    return true;
}

static uint8_t flag_of(uint16_t type, bool at_apex)
{
    return type == TYPE_CNAME            ? NODE_ALIAS
           : type == TYPE_DNAME          ? NODE_DNAME
           : type == TYPE_NS && !at_apex ? NODE_CUT
                                         : 0;
}

static bool only_holds_nsec3(const struct member *members, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (members[i].record->type != TYPE_NSEC3 && members[i].record->type != TYPE_RRSIG)
            return false;
    return count && members[count - 1].record->type == TYPE_NSEC3;
}

static void pack_node(struct zone *zone, const struct zone_builder *builder, uint32_t owner,
                      struct buffer *scratch)
{
    struct builder_name *entry = builder_name(builder, owner);
    if (entry->packed)
        return;
    entry->packed = true;
    builder->node_offsets[owner] = (uint32_t)(zone->block.size / 4);
    const uint8_t *name = builder->name_bytes.data + entry->text;
    struct zone_node head = {0, entry->flags, (uint8_t)name_length(name)};
    size_t start = zone->block.size;
    uint8_t *room = buffer_extend(&zone->block, sizeof head + zone_align(head.name_length));
    if (!room)
        return;
    memcpy(room + sizeof head, name, head.name_length);
    uint64_t owner_hash = hash_more(0, name, head.name_length);

    size_t count = gather(builder, entry, scratch);
    const struct member *members = BUFFER_ITEMS(scratch, struct member);
    for (size_t from = 0, to; from < count && head.set_count < UINT16_MAX; from = to) {
        for (to = from + 1; to < count && in_one_set(members[from].record, members[to].record);)
            to++;
        if (pack_set(zone, members + from, to - from, owner_hash)) {
            head.set_count++;
            head.flags |= flag_of(members[from].record->type, owner == 0);
        }
    }
    if (owner && !(head.flags & NODE_HAS_CHILDREN) && only_holds_nsec3(members, count))
        head.flags |= NODE_HIDDEN;
    zone->has_cuts |= (head.flags & (NODE_CUT | NODE_DNAME)) != 0;
    memcpy(zone->block.data + start, &head, sizeof head);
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
    if (denials_build(zone))
        return zone;
    zone_release(zone);
    return NULL;
}
