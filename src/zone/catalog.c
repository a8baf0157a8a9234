#include "zone/catalog.h"

#include "base/hash.h"

bool catalog_add(struct catalog *catalog, const uint8_t *origin, struct zone *zone)
{
    return catalog_add_with(catalog, origin, zone, NULL);
}

bool catalog_add_with(struct catalog *catalog, const uint8_t *origin, struct zone *zone,
                      const void *setting)
{
    size_t length = name_length(origin);
    const uint8_t *copy =
        (const uint8_t *)arena_copy_text(&catalog->arena, (const char *)origin, length);
    if (!copy || !buffer_reserve(&catalog->entries, sizeof(struct catalog_entry)) ||
        !index_add(&catalog->index, hash_quick(origin, length), catalog->index.count))
        return false;
    buffer_add(&catalog->entries, &(struct catalog_entry){copy, zone_hold(zone), setting},
               sizeof(struct catalog_entry));
    catalog->has_length[length] = true;
    return true;
}

void catalog_free(struct catalog *catalog)
{
    for (size_t i = 0; i < catalog_count(catalog); i++)
        zone_release(catalog_at(catalog, i)->zone);
    buffer_free(&catalog->entries);
    index_free(&catalog->index);
    arena_free(&catalog->arena);
    *catalog = (struct catalog){0};
}

const struct catalog_entry *catalog_find(const struct catalog *catalog, const uint8_t *origin)
{
    struct index_search search =
        index_search(&catalog->index, hash_quick(origin, name_length(origin)));
    while (index_next(&catalog->index, &search))
        if (name_equal(catalog_at(catalog, search.value)->origin, origin))
            return catalog_at(catalog, search.value);
    return NULL;
}

const struct catalog_entry *catalog_closest(const struct catalog *catalog, const uint8_t *name)
{
    for (size_t length = name_length(name);; length -= name[0] + 1U, name = name_parent(name)) {
        const struct catalog_entry *entry =
            catalog->has_length[length] ? catalog_find(catalog, name) : NULL;
        if (entry || !*name)
            return entry;
    }
}
