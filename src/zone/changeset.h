/* RRsets that are to replace those of a zone. A changeset owns copies of them, and is for one
 * thread. A zeroed one is ready. */
#pragma once

#include "zone/zone.h"

struct change {
    const uint8_t *name;    /* in lower case */
    uint16_t type, covered; /* `covered` is 0 except for signatures */
    uint32_t ttl;
    struct buffer data;     /* as in a struct rrset; empty removes the set */
    struct set_label label; /* its text is the changeset's */
    uint32_t line;
    uint64_t user_data;
};

struct changeset {
    struct buffer changes;
    struct index index;
    struct arena arena;
    bool failed; /* out of memory */
};

static inline size_t changeset_count(const struct changeset *changeset)
{
    return BUFFER_COUNT(&changeset->changes, struct change);
}

static inline struct change *changeset_at(const struct changeset *changeset, size_t index)
{
    return BUFFER_ITEMS(&changeset->changes, struct change) + index;
}

static inline struct rrset change_rrset(const struct change *change)
{
    return (struct rrset){change->data.data, change->ttl, (uint16_t)change->data.size,
                          change->type};
}

struct change *changeset_find(const struct changeset *changeset, const uint8_t *name, uint16_t type,
                              uint16_t covered);
/* Finds the change, or starts it as a copy of the zone's set; empty if `zone` is NULL. Valid until
 * the next call. NULL when memory runs out. */
struct change *changeset_open(struct changeset *changeset, const struct zone *zone,
                              const uint8_t *name, uint16_t type, uint16_t covered);
/* Says where the change comes from. */
void changeset_label(struct changeset *changeset, struct change *change, struct set_label label,
                     uint32_t line);
void changeset_free(struct changeset *changeset);

void change_replace(struct change *change, struct rrset set);
/* False if the set would no longer fit a message. */
bool change_add(struct change *change, struct rdata rdata);
/* False if the record is not there. */
bool change_remove(struct change *change, struct rdata rdata);
