#include "snapshot/zone_set.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"

struct zone_set *zone_set_new(void)
{
    struct zone_set *set = calloc(1, sizeof *set);
    return set ? zone_set_hold(set) : NULL;
}

bool zone_set_add(struct zone_set *set, const struct zone_source *source)
{
    struct zone_source *added = zone_set_append(set, *source);
    if (!added)
        return false;
    added->origin = zone_origin(zone_hold(added->zone));
    return catalog_add(&set->catalog, added->origin, added->zone);
}

struct zone_set *zone_set_hold(struct zone_set *set)
{
    atomic_fetch_add(&set->references, 1);
    return set;
}

void zone_set_release(struct zone_set *set)
{
    if (!set || atomic_fetch_sub(&set->references, 1) > 1)
        return;
    for (size_t i = 0; i < zone_set_count(set); i++)
        zone_release(zone_set_at(set, i)->zone);
    catalog_free(&set->catalog);
    buffer_free(&set->sources);
    index_free(&set->by_path);
    arena_free(&set->arena);
    free(set);
}

const struct zone_source *zone_set_find(const struct zone_set *set, const char *path,
                                        const uint8_t *given_name)
{
    struct index_search search = index_search(&set->by_path, hash_quick(path, strlen(path)));
    while (index_next(&set->by_path, &search)) {
        const struct zone_source *source = zone_set_at(set, search.value);
        if (!strcmp(source->path, path) &&
            (source->given_name && given_name ? name_equal(source->given_name, given_name)
                                              : source->given_name == given_name))
            return source;
    }
    return NULL;
}

struct zone_source *zone_set_append(struct zone_set *set, struct zone_source source)
{
    const uint8_t *name = source.given_name;
    source.path = arena_copy_text(&set->arena, source.path, strlen(source.path));
    source.listed_as = arena_copy_text(&set->arena, source.listed_as, strlen(source.listed_as));
    source.given_name =
        name ? (const uint8_t *)arena_copy_text(&set->arena, (const char *)name, name_length(name))
             : NULL;
    if (!source.path || !source.listed_as || (name && !source.given_name) ||
        !buffer_reserve(&set->sources, sizeof source) ||
        !index_add(&set->by_path, hash_quick(source.path, strlen(source.path)), set->by_path.count))
        return NULL;
    buffer_add(&set->sources, &source, sizeof source);
    return zone_set_at(set, zone_set_count(set) - 1);
}

bool zone_set_keep_mistakes(struct zone_set *set, struct zone_source *source,
                            struct diagnostics *found, struct diagnostics *list)
{
    bool kept = true;
    if (found->errors) {
        struct buffer text = {0};
        diagnostics_render(found, &text);
        source->mistakes =
            arena_copy_text(&set->arena, buffer_text(&text), strlen(buffer_text(&text)));
        kept = source->mistakes;
        buffer_free(&text);
    }
    diagnostics_merge(list, found);
    return kept;
}
