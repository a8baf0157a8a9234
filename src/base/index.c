#include "base/index.h"

#include <stdlib.h>

static void place(struct index *index, struct index_slot slot)
{
    uint32_t at = index_search(index, slot.hash).slot;
    while (index->slots[at].value_plus_one)
        if (++at == index->capacity)
            at = 0;
    index->slots[at] = slot;
}

static bool grow(struct index *index)
{
    if (index->capacity > UINT32_MAX / 2)
        return false;
    struct index grown = {.capacity = index->capacity ? index->capacity * 2 : 16,
                          .count = index->count};
    grown.slots = calloc(grown.capacity, sizeof *grown.slots);
    if (!grown.slots)
        return false;
    for (uint32_t i = 0; i < index->capacity; i++)
        if (index->slots[i].value_plus_one)
            place(&grown, index->slots[i]);
    free(index->slots);
    *index = grown;
    return true;
}

bool index_add(struct index *index, uint32_t hash, uint32_t value)
{
    if (index->count >= index->capacity / 4 * 3 && !grow(index))
        return false;
    place(index, (struct index_slot){hash, value + 1});
    index->count++;
    return true;
}

void index_renumber(struct index *index, const uint32_t *values)
{
    for (uint32_t i = 0; i < index->capacity; i++) {
        uint32_t *stored = &index->slots[i].value_plus_one;
        if (*stored)
            *stored = values[*stored - 1] + 1;
    }
}

void index_free(struct index *index)
{
    free(index->slots);
    *index = (struct index){0};
}
