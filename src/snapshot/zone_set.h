/* All the zone files that the config names, each with its last good version. A set holds its zones
 * and is counted by reference. The writer thread fills it, and any thread may then read it. */
#pragma once

#include "config/config.h"
#include "zone/catalog.h"

struct zone_source {
    const char *path;
    const struct zone_setting *setting;
    const char *listed_as;     /* the config's path: this file, or its folder */
    const uint8_t *given_name; /* NULL: the zone file gives the name */
    const uint8_t *origin;     /* NULL: unknown */
    struct zone *zone;         /* NULL: it has never loaded */
    const char *mistakes;      /* why the file as it stands is not served; NULL if it is */
    struct text includes;      /* paths, each with its NUL */

    bool has_unusable_journal; /* its updates may be missing, and it takes none */
    bool is_shadowed;          /* another file has the same zone */
    uint32_t line, column;     /* where it names its zone */
    uint64_t stamp;        /* a hash of its files' stamps when they were read; 0: read them again */
    uint64_t text_digest;  /* as in struct zonefile */
    uint64_t backup_stamp; /* the same for its last good copy, once that has this version */
};

struct zone_set {
    atomic_uint references;
    struct arena arena;
    struct buffer sources;
    struct index by_path;
    struct catalog catalog; /* each with its setting; secondaries are in it too, with no zone */
    bool has_mistakes, has_unusable_journal;
    bool has_bare_file;    /* one that ends before its records, which may be half written */
    bool may_be_unmounted; /* the start found no file, though `state` has last good copies */
    size_t backed_up;      /* how many sources have been saved; only the writer thread uses it */
};

/* An empty set with one reference. NULL when memory runs out. */
struct zone_set *zone_set_new(void);
/* Adds a source with copies of its paths and given name. NULL when memory runs out. */
struct zone_source *zone_set_append(struct zone_set *set, struct zone_source source);
/* The same for a source that has a zone, which the set then holds and lists in its catalog. */
bool zone_set_add(struct zone_set *set, const struct zone_source *source);
const struct zone_source *zone_set_find(const struct zone_set *set, const char *path,
                                        const uint8_t *given_name);
/* Notes the errors in `found` on the source, and moves all of `found` to `list`. False when memory
 * runs out. */
bool zone_set_keep_mistakes(struct zone_set *set, struct zone_source *source,
                            struct diagnostics *found, struct diagnostics *list);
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

/* Why the zone is not served as it should be, as lines of text; or NULL. */
static inline const char *zone_source_error(const struct zone_source *source)
{
    return source->mistakes || !source->has_unusable_journal
               ? source->mistakes
               : "error: the zone's journal cannot be used, so updates may be missing, and it "
                 "takes none; the log says why\n";
}
