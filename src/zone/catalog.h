/* The zones that are served, found by name. A zeroed catalog is ready. It holds a reference to each
 * zone, and any thread may search it once it is complete. */
#pragma once

#include "zone/zone.h"

struct catalog_entry {
    const uint8_t *origin;
    struct zone *zone;   /* NULL: it has never loaded, and its names fail */
    const void *setting; /* the zone's entry in the config, which zone/ does not look into */
};

struct catalog {
    struct buffer entries;
    struct index index;
    bool has_length[NAME_SIZE + 1]; /* spares a search for most suffixes of a name */
    struct arena arena;
};

/* Names are in lower case. Takes a reference of its own. False when memory runs out. */
bool catalog_add(struct catalog *catalog, const uint8_t *origin, struct zone *zone);
bool catalog_add_with(struct catalog *catalog, const uint8_t *origin, struct zone *zone,
                      const void *setting);
void catalog_free(struct catalog *catalog);

const struct catalog_entry *catalog_find(const struct catalog *catalog, const uint8_t *origin);
/* The deepest zone that the name is in, or NULL. */
const struct catalog_entry *catalog_closest(const struct catalog *catalog, const uint8_t *name);

static inline size_t catalog_count(const struct catalog *catalog)
{
    return BUFFER_COUNT(&catalog->entries, struct catalog_entry);
}

static inline const struct catalog_entry *catalog_at(const struct catalog *catalog, size_t index)
{
    return BUFFER_ITEMS(&catalog->entries, struct catalog_entry) + index;
}
