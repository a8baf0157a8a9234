/* Collects records in any order and packs them into a zone. It takes whatever it is given; telling
 * right from wrong is up to the checks, which read the records back from here. A builder owns
 * copies of the records, and is for one thread. */
#pragma once

#include "zone/zone.h"

/* Where something was written. Line 0: nowhere. */
struct place {
    uint32_t line;
    uint16_t column, file;
};

struct builder_name {
    uint32_t text;         /* its offset in `name_bytes` */
    uint32_t last_record;  /* offset in `records` in units of four bytes, plus one; 0: none */
    struct place declared; /* where the file first has this name as a key */
    uint32_t children : 30;
    bool has_wildcard : 1, packed : 1;
};

enum record_role { RECORD_FIRST, RECORD_FURTHER, RECORD_DUPLICATE, RECORD_OVERFLOW };

struct builder_record {
    uint32_t owner : 30;
    uint32_t role : 2; /* within its set; known once the zone is built */
    uint32_t previous, ttl;
    struct place place;
    uint16_t type, size;
    uint8_t data[];
};

/* Names are numbered as they come; the origin is 0. */
struct zone_builder {
    uint8_t origin[NAME_SIZE];
    bool failed; /* out of memory */
    struct buffer names, name_bytes, records;
    struct index index;
    uint32_t *node_offsets;
};

void builder_init(struct zone_builder *builder, const uint8_t *origin);
/* Makes room for what a file of that size tends to hold. Room that is never used costs nothing. */
void builder_expect(struct zone_builder *builder, size_t file_bytes);
void builder_free(struct zone_builder *builder);

/* The number of a name within the origin, which is added if it is new. */
uint32_t builder_owner(struct zone_builder *builder, const uint8_t *name);
/* Makes a later builder_owner quicker, in a zone that is larger than the CPU's cache. */
void builder_prefetch(const struct zone_builder *builder, const uint8_t *name);
/* Only while the builder has not failed. Valid until the next name is added. */
struct builder_name *builder_name(const struct zone_builder *builder, uint32_t owner);
void builder_add(struct zone_builder *builder, uint32_t owner, uint16_t type, uint32_t ttl,
                 struct rdata rdata, struct place place);
/* The latest record of that owner and type, or NULL. */
const struct builder_record *builder_find(const struct zone_builder *builder, uint32_t owner,
                                          uint16_t type);

/* Once only. A set takes the TTL of its first record. NULL when memory runs out. */
struct zone *builder_finish(struct zone_builder *builder);

/* Walks the records in the order they were added; start with NULL. */
const struct builder_record *builder_next_record(const struct zone_builder *builder,
                                                 const struct builder_record *record);
const struct zone_node *builder_node(const struct zone_builder *builder, const struct zone *zone,
                                     uint32_t owner);

static inline struct rdata builder_rdata(const struct builder_record *record)
{
    return (struct rdata){record->data, record->size};
}

static inline struct builder_record *builder_record_at(const struct zone_builder *builder,
                                                       uint32_t number)
{
    return number ? (void *)(builder->records.data + ((size_t)number - 1) * 4) : NULL;
}
