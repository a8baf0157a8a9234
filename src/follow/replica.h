/* All that a follower has from its primary. It holds its zones and lists, is counted by reference,
 * and is immutable once it is in a snapshot. */
#pragma once

#include "config/config.h"
#include "follow/part.h"
#include "policy/allowances.h"

struct replica {
    atomic_uint references;
    struct arena arena;
    struct buffer parts; /* of struct part, in the primary's order */
    struct index by_id;
    struct zone *catalog; /* NULL if it is from a manifest, and so from a hearth */

    /* From a manifest, whose bytes the texts point into. */
    struct buffer manifest;
    uint32_t serial;
    const char *config_path;
    struct buffer settings; /* of struct shared_setting */
    uint64_t settings_digest;
    struct buffer bindings;
    struct allowances *allowances;
    uint32_t paused_until; /* Unix time */
    int32_t utc_offset;
};

/* These return NULL when memory runs out. */
struct replica *replica_new(void);
/* NULL too if the catalog is broken. */
struct replica *replica_of_catalog(struct zone *catalog, struct problem *problem);
struct replica *replica_hold(struct replica *replica);
void replica_release(struct replica *replica);

bool replica_add(struct replica *replica, const struct part *part);
/* The one with the same ID, kind and names; or NULL. */
struct part *replica_find(const struct replica *replica, const struct part *like);
/* True if each part has the content that the manifest names. */
bool replica_is_whole(const struct replica *replica);

static inline size_t replica_count(const struct replica *replica)
{
    return replica ? BUFFER_COUNT(&replica->parts, struct part) : 0;
}

static inline struct part *replica_at(const struct replica *replica, size_t index)
{
    return BUFFER_ITEMS(&replica->parts, struct part) + index;
}

static inline bool replica_is_of_hearth(const struct replica *replica)
{
    return replica && !replica->catalog;
}
