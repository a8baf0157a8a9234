/* All the zone files that the config names, each with its last good version. */
#pragma once

#include "config/config.h"
#include "zone/catalog.h"

struct zone_source {
    const char *path;
    const struct zone_setting *setting;
    const char *listed_as;     /* the config's path: this file, or its folder */
    const uint8_t *given_name; /* NULL: the file says */
    const uint8_t *origin;     /* NULL: unknown */
    struct zone *zone;         /* NULL: it has never loaded */
    const char *mistakes;      /* why the file as it stands is not served; NULL if it is */
    struct text includes;      /* paths, each with its NUL */

    bool is_shadowed;      /* another file has the same zone */
    uint32_t line, column; /* where it names its zone */
    uint64_t stamp;        /* of its files when they were read; 0: read them again */
};

struct zone_set {
    atomic_uint references;
    struct arena arena;
    struct buffer sources;
    struct index by_path;
    struct catalog catalog; /* each with its setting; secondaries are in it too, with no zone */
};

/* Mistakes in files go to the list, and do not fail the load; only lack of memory does.
 * Unchanged zones are shared with `previous`, which may be NULL, as `view` is for the main zones.
 * The set borrows from the config.
 */
struct zone_set *zone_set_load(const struct config *config, const struct view_setting *view,
                               const struct zone_set *previous, struct diagnostics *list);
struct zone_set *zone_set_hold(struct zone_set *set);
void zone_set_release(struct zone_set *set);

static inline size_t zone_set_count(const struct zone_set *set)
{
    return BUFFER_COUNT(&set->sources, struct zone_source);
}

static inline struct zone_source *zone_set_at(const struct zone_set *set, size_t index)
{
    return BUFFER_ITEMS(&set->sources, struct zone_source) + index;
}
