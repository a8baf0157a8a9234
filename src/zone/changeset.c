#include "zone/changeset.h"

#include "base/hash.h"
#include "base/limits.h"

static uint32_t hash_of(const uint8_t *lower, uint16_t type, uint16_t covered)
{
    return (uint32_t)hash_more((uint64_t)type << 16 | covered, lower, name_length(lower));
}

struct change *changeset_find(const struct changeset *changeset, const uint8_t *name, uint16_t type,
                              uint16_t covered)
{
    uint8_t lower[NAME_SIZE];
    name_copy_lower(lower, name);
    struct index_search search = index_search(&changeset->index, hash_of(lower, type, covered));
    while (index_next(&changeset->index, &search)) {
        struct change *change = changeset_at(changeset, search.value);
        if (change->type == type && change->covered == covered && name_equal(change->name, lower))
            return change;
    }
    return NULL;
}

struct change *changeset_open(struct changeset *changeset, const struct zone *zone,
                              const uint8_t *name, uint16_t type, uint16_t covered)
{
    struct change *change = changeset_find(changeset, name, type, covered);
    if (change)
        return change;
    uint8_t *lower = arena_alloc(&changeset->arena, name_length(name));
    if (lower)
        name_copy_lower(lower, name);
    if (!lower || !buffer_reserve(&changeset->changes, sizeof *change) ||
        !index_add(&changeset->index, hash_of(lower, type, covered), changeset->index.count) ||
        !(change = buffer_extend(&changeset->changes, sizeof *change))) {
        changeset->failed = true;
        return NULL;
    }
    *change = (struct change){.name = lower, .type = type, .covered = covered};
    const struct zone_node *node = zone ? zone_find(zone, lower) : NULL;
    if (node)
        change_replace(change, covered ? node_signatures(node, covered) : node_rrset(node, type));
    return change;
}

void changeset_label(struct changeset *changeset, struct change *change, struct set_label label,
                     uint32_t line)
{
    /* Neighbours mostly share their label. */
    const char *last = change > changeset_at(changeset, 0) ? change[-1].label.text : NULL;
    label.text = last && !strcmp(last, label.text)
                     ? last
                     : arena_copy_text(&changeset->arena, label.text, strlen(label.text));
    changeset->failed |= !label.text;
    change->label = label;
    change->line = line;
}

void changeset_free(struct changeset *changeset)
{
    for (size_t i = 0; i < changeset_count(changeset); i++)
        buffer_free(&changeset_at(changeset, i)->data);
    buffer_free(&changeset->changes);
    index_free(&changeset->index);
    arena_free(&changeset->arena);
    changeset->failed = false;
}

void change_replace(struct change *change, struct rrset set)
{
    change->data.size = 0;
    change->ttl = set.ttl;
    buffer_add(&change->data, set.data, set.size);
}

/* The offset where the record is, or belongs. */
static size_t locate(const struct change *change, struct rdata wanted, bool *found)
{
    struct rrset rest = change_rrset(change);
    int order = -1;
    for (struct rdata rdata;
         rest.size && (order = rdata_compare(change->type, rrset_first(rest), wanted)) < 0;)
        rrset_next(&rest, &rdata);
    *found = !order;
    return change->data.size - rest.size;
}

bool change_add(struct change *change, struct rdata rdata)
{
    bool found;
    size_t at = locate(change, rdata, &found);
    size_t size = rdata.size + 2U;
    if (found)
        return true;
    if (change->data.size + size + (rrset_count(change_rrset(change)) + 1) * 10 > LIMIT_RRSET_BYTES)
        return false;
    if (buffer_extend(&change->data, size)) {
        uint8_t *place = change->data.data + at;
        memmove(place + size, place, change->data.size - size - at);
        store_u16(place, rdata.size);
        memcpy(place + 2, rdata.data, rdata.size);
    }
    return true;
}

bool change_remove(struct change *change, struct rdata rdata)
{
    bool found;
    size_t at = locate(change, rdata, &found);
    if (found) {
        change->data.size -= rdata.size + 2U;
        memmove(change->data.data + at, change->data.data + at + rdata.size + 2,
                change->data.size - at);
    }
    return found;
}
