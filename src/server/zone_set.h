/* All the zone files that the config names, each with its last good version. */
#pragma once

#include "config/config.h"
#include "zone/catalog.h"

struct zone_source {
    const char *path;
    const char *listed_as;     /* the config's path: this file, or its folder */
    const uint8_t *given_name; /* NULL: the file says */
    const uint8_t *origin;     /* NULL: unknown */
    struct zone *zone;         /* NULL: it has never loaded */
    const char *mistakes;      /* why the file as it stands is not served; NULL if it is */
    struct text includes;      /* paths, each with its NUL */
    bool is_new;               /* `zone` was read by this load, and is not shared yet */
    bool is_shadowed;          /* another file has the same zone */
    uint32_t line, column;     /* where it names its zone */
    uint64_t stamp;            /* of its files when they were read; 0: read them again */
};

/* A zeroed set is empty. */
struct zone_set {
    struct arena arena;
    struct buffer sources;
    struct index by_path;
    struct catalog catalog;
};

/* Mistakes in files go to the list, and do not fail the load; only lack of memory does.
 * Unchanged zones are shared with `previous`. */
bool zone_set_load(struct zone_set *set, const struct config *config,
                   const struct zone_set *previous, struct diagnostics *list);
void zone_set_free(struct zone_set *set);

static inline size_t zone_set_count(const struct zone_set *set)
{
    return BUFFER_COUNT(&set->sources, struct zone_source);
}

static inline struct zone_source *zone_set_at(const struct zone_set *set, size_t index)
{
    return BUFFER_ITEMS(&set->sources, struct zone_source) + index;
}
