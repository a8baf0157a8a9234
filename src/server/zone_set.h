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
    uint64_t backup_stamp; /* of its last good copy, once that has this version */
};

struct zone_set {
    atomic_uint references;
    struct arena arena;
    struct buffer sources;
    struct index by_path;
    struct catalog catalog; /* each with its setting; secondaries are in it too, with no zone */
    bool has_mistakes;
    bool has_bare_file; /* one that ends before its records, which may be half written */
    size_t backed_up;   /* how many of the sources; for the writer thread */
};

/* Mistakes in files go to the list, and do not fail the load; only lack of memory does.
 * Unchanged zones are shared with `previous`, which may be NULL, as `view` is for the main zones.
 * The set borrows from the config.
 */
struct zone_set *zone_set_load(const struct config *config, const struct view_setting *view,
                               const struct zone_set *previous, struct diagnostics *list);
/* An empty set, and a way to fill it, for use as `previous`. Copies the source, and holds its zone.
 */
struct zone_set *zone_set_new(void);
bool zone_set_add(struct zone_set *set, const struct zone_source *source);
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
