#include "zone/builder.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"

enum { OWNER_MAX = (1 << 30) - 1 };

struct builder_name *builder_name(const struct zone_builder *builder, uint32_t owner)
{
    return BUFFER_ITEMS(&builder->names, struct builder_name) + owner;
}

static uint32_t intern(struct zone_builder *builder, const uint8_t *name, size_t length)
{
    struct index_search search = index_search(&builder->index, hash_quick(name, length));
    while (index_next(&builder->index, &search))
        if (name_equal(builder->name_bytes.data + builder_name(builder, search.value)->text, name))
            return search.value;
    size_t origin_length = name_length(builder->origin);
    if (length > origin_length) {
        size_t parent_length = length - name[0] - 1;
        uint32_t parent =
            parent_length == origin_length ? 0 : intern(builder, name_parent(name), parent_length);
        builder_name(builder, parent)->children++;
        builder_name(builder, parent)->has_wildcard |= name_is_wildcard(name);
    }
    uint32_t number = builder->index.count;
    struct builder_name entry = {.text = (uint32_t)builder->name_bytes.size};
    buffer_add(&builder->name_bytes, name, length);
    buffer_add(&builder->names, &entry, sizeof entry);
    builder->failed |= builder->names.failed || builder->name_bytes.failed ||
                       builder->name_bytes.size > UINT32_MAX || number > OWNER_MAX ||
                       !index_add(&builder->index, search.hash, number);
    return builder->failed ? 0 : number;
}

uint32_t builder_owner(struct zone_builder *builder, const uint8_t *name)
{
    uint8_t lower[NAME_SIZE];
    return builder->failed ? 0 : intern(builder, lower, name_copy_lower(lower, name));
}

void builder_prefetch(const struct zone_builder *builder, const uint8_t *name)
{
    index_prefetch(&builder->index, hash_quick(name, name_length(name)));
}

void builder_init(struct zone_builder *builder, const uint8_t *origin)
{
    *builder = (struct zone_builder){0};
    name_copy_lower(builder->origin, origin);
    builder_owner(builder, origin);
}

void builder_expect(struct zone_builder *builder, size_t file_bytes)
{
    enum { BYTES_PER_NAME = 48 };
    buffer_expect(&builder->records, file_bytes * 2);
    buffer_expect(&builder->names, file_bytes);
    buffer_expect(&builder->name_bytes, file_bytes);
    index_expect(&builder->index, file_bytes / BYTES_PER_NAME);
}

void builder_free(struct zone_builder *builder)
{
    buffer_free(&builder->names);
    buffer_free(&builder->name_bytes);
    buffer_free(&builder->records);
    index_free(&builder->index);
    free(builder->node_offsets);
    builder->node_offsets = NULL;
}

static size_t record_size(size_t data_size)
{
    return zone_align(offsetof(struct builder_record, data) + data_size);
}

void builder_add(struct zone_builder *builder, uint32_t owner, uint16_t type, uint32_t ttl,
                 struct rdata rdata, struct place place)
{
    size_t number = builder->records.size / 4 + 1;
    struct builder_record *record = builder->failed || number > UINT32_MAX
                                        ? NULL
                                        : buffer_extend(&builder->records, record_size(rdata.size));
    if (!record) {
        builder->failed = true;
        return;
    }
    struct builder_name *name = builder_name(builder, owner);
    *record = (struct builder_record){
        owner & OWNER_MAX, RECORD_FURTHER, name->last_record, ttl, place, type, rdata.size};
    if (rdata.size)
        memcpy(record->data, rdata.data, rdata.size);
    name->last_record = (uint32_t)number;
}

const struct builder_record *builder_find(const struct zone_builder *builder, uint32_t owner,
                                          uint16_t type)
{
    if (builder->failed)
        return NULL;
    const struct builder_record *record =
        builder_record_at(builder, builder_name(builder, owner)->last_record);
    while (record && record->type != type)
        record = builder_record_at(builder, record->previous);
    return record;
}

const struct builder_record *builder_next_record(const struct zone_builder *builder,
                                                 const struct builder_record *record)
{
    size_t offset = record ? (size_t)((const uint8_t *)record - builder->records.data) +
                                 record_size(record->size)
                           : 0;
    return offset < builder->records.size ? (const void *)(builder->records.data + offset) : NULL;
}

const struct zone_node *builder_node(const struct zone_builder *builder, const struct zone *zone,
                                     uint32_t owner)
{
    return zone_node_at(zone, builder->node_offsets[owner]);
}
