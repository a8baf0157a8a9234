#include "follow/replica.h"

#include <stdlib.h>

#include "base/hash.h"
#include "follow/catalog_zone.h"

struct replica *replica_new(void)
{
    return replica_hold(calloc(1, sizeof(struct replica)));
}

struct replica *replica_hold(struct replica *replica)
{
    if (replica)
        atomic_fetch_add(&replica->references, 1);
    return replica;
}

void replica_release(struct replica *replica)
{
    if (!replica || atomic_fetch_sub(&replica->references, 1) > 1)
        return;
    for (size_t i = 0; i < replica_count(replica); i++)
        part_release(replica_at(replica, i));
    buffer_free(&replica->parts);
    index_free(&replica->by_id);
    zone_release(replica->catalog);
    buffer_free(&replica->manifest);
    buffer_free(&replica->settings);
    buffer_free(&replica->bindings);
    free(replica->allowances);
    arena_free(&replica->arena);
    free(replica);
}

static uint32_t hash_of(const struct part *part)
{
    return (uint32_t)hash_mix(0, part->id);
}

bool replica_add(struct replica *replica, const struct part *part)
{
    struct part added = *part;
    uint8_t *origin = arena_alloc(&replica->arena, name_length(part->origin));
    if (!origin || !buffer_reserve(&replica->parts, sizeof added) ||
        !index_add(&replica->by_id, hash_of(part), replica->by_id.count))
        return false;
    name_copy_lower(origin, part->origin);
    added.origin = origin;
    buffer_add(&replica->parts, &added, sizeof added);
    return true;
}

struct part *replica_find(const struct replica *replica, const struct part *like)
{
    if (!replica)
        return NULL;
    for (struct index_search search = index_search(&replica->by_id, hash_of(like));
         index_next(&replica->by_id, &search);) {
        struct part *part = replica_at(replica, search.value);
        if (part->id == like->id && part->kind == like->kind &&
            name_equal(part->origin, like->origin) && !strcmp(part->name, like->name))
            return part;
    }
    return NULL;
}

bool replica_is_whole(const struct replica *replica)
{
    for (size_t i = 0; i < replica_count(replica); i++)
        if (replica_at(replica, i)->digest &&
            replica_at(replica, i)->digest != replica_at(replica, i)->content_digest)
            return false;
    return true;
}

struct replica *replica_of_catalog(struct zone *catalog, struct problem *problem)
{
    struct buffer members = {0};
    struct replica *replica = replica_new();
    problem_describe(problem, "out of memory");
    bool is_good = replica && catalog_zone_read(catalog, &members, problem);
    for (size_t i = 0; is_good && i < BUFFER_COUNT(&members, struct member); i++) {
        const struct member *member = BUFFER_ITEMS(&members, struct member) + i;
        is_good = replica_add(replica, &(struct part){.kind = PART_MEMBER,
                                                      .origin = member->origin,
                                                      .name = "",
                                                      .id = member->id});
    }
    buffer_free(&members);
    if (!is_good) {
        replica_release(replica);
        return NULL;
    }
    replica->catalog = zone_hold(catalog);
    return replica;
}
