/* A hash table from 32-bit hashes to 32-bit values. The caller keeps the keys and compares them, so
 * one table type serves every array of named things. A zeroed index is ready. Any thread may search
 * one that no longer changes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct index_slot {
    uint32_t hash;
    uint32_t value_plus_one; /* 0: free */
};

struct index {
    struct index_slot *slots;
    uint32_t capacity, count;
};

struct index_search {
    uint32_t hash, slot;
    uint32_t value; /* set by index_next */
};

static inline struct index_search index_search(const struct index *index, uint32_t hash)
{
    return (struct index_search){hash, (uint32_t)((uint64_t)hash * index->capacity >> 32), 0};
}

/* Starts the memory access that a search will need, for a caller with other work to do first. */
static inline void index_prefetch(const struct index *index, uint32_t hash)
{
    if (index->count)
        __builtin_prefetch(index->slots + index_search(index, hash).slot);
}

/* Steps to the next value that was added with the hash. */
static inline bool index_next(const struct index *index, struct index_search *search)
{
    while (index->count) {
        struct index_slot slot = index->slots[search->slot];
        if (!slot.value_plus_one)
            break;
        if (++search->slot == index->capacity)
            search->slot = 0;
        if (slot.hash == search->hash) {
            search->value = slot.value_plus_one - 1;
            return true;
        }
    }
    return false;
}

/* False when memory runs out. */
bool index_add(struct index *index, uint32_t hash, uint32_t value);
/* Makes room from a guess, to spare the growing. */
void index_expect(struct index *index, size_t count);
/* Gives room back if the guess was far too high. */
void index_shrink(struct index *index);
/* Replaces each value v by values[v]. */
void index_renumber(struct index *index, const uint32_t *values);
void index_free(struct index *index);
