#include "base/index.h"

#include <stdlib.h>

#include "base/pages.h"

static void place(struct index *index, struct index_slot slot)
{
    uint32_t at = index_search(index, slot.hash).slot;
    while (index->slots[at].value_plus_one)
        if (++at == index->capacity)
            at = 0;
    index->slots[at] = slot;
}

static bool resize(struct index *index, size_t capacity)
{
    struct index grown = {.capacity = (uint32_t)capacity, .count = index->count};
    grown.slots = capacity <= UINT32_MAX ? calloc(capacity, sizeof *grown.slots) : NULL;
    if (!grown.slots)
        return false;
    pages_prefer_huge(grown.slots, capacity * sizeof *grown.slots);
    for (uint32_t i = 0; i < index->capacity; i++)
        if (index->slots[i].value_plus_one)
            place(&grown, index->slots[i]);
    free(index->slots);
    *index = grown;
    return true;
}

bool index_add(struct index *index, uint32_t hash, uint32_t value)
{
    if (index->count >= index->capacity / 4 * 3 && !resize(index, (size_t)index->capacity * 2 + 16))
        return false;
    place(index, (struct index_slot){hash, value + 1});
    index->count++;
    return true;
}

void index_expect(struct index *index, size_t count)
{
    if (count * 2 > index->capacity)
        resize(index, count * 2);
}

void index_shrink(struct index *index)
{
    if (index->capacity > (size_t)index->count * 3 + 4)
        resize(index, (size_t)index->count * 2 + 4);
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
