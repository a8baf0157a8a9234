/* What upstream servers said, and until when. The cache holds its entries, and only the event loop
 * changes it. Any thread may search it inside an epoch, with no lock; while the table grows such a
 * search may miss, never mislead. */
#pragma once

#include "base/epoch.h"
#include "base/hash.h"
#include "cache/entry.h"

struct cache_limits {
    uint64_t bytes;
    uint32_t answers; /* 0: no limit of their own */
};

struct cache {
    _Atomic(struct cache_table *) table;
    struct hash_key key;
    struct epoch *epoch;
    struct cache_limits limits;
    uint64_t bytes;
    uint64_t changes;           /* counts each entry that came or went */
    struct heap answers, infra; /* what clients asked for, and the rest; each by last use */
};

bool cache_init(struct cache *cache, struct epoch *epoch, struct cache_limits limits);
void cache_free(struct cache *cache);
void cache_set_limits(struct cache *cache, struct cache_limits limits);

/* Names are in lower case. Both give only what had not yet expired at the time `valid_at`. */

/* The newest answer to the question, which may be an alias. */
struct cache_entry *cache_find_answer(struct cache *cache, const uint8_t *name, uint16_t type,
                                      uint64_t valid_at, bool takes_unchecked);
struct cache_entry *cache_find_infra(struct cache *cache, enum entry_kind kind, const uint8_t *name,
                                     uint16_t type, uint64_t valid_at);

/* These two bring what a search for a name will read into the CPU's cache. The first gives the hash
 * for the second. */
uint32_t cache_prefetch_chain(struct cache *cache, const uint8_t *name);
void cache_prefetch_entries(struct cache *cache, const uint32_t *hashes, size_t count);

/* Marks the entry as used. The stamp is clock time in nanoseconds. */
static inline void cache_touch(struct cache_entry *entry, uint64_t stamp)
{
    atomic_store_explicit(&entry->used, stamp, memory_order_relaxed);
}

/* Takes a reference of its own. An entry with TTL 0 only displaces the one before it. */
void cache_store(struct cache *cache, struct cache_entry *entry, uint64_t stamp);
/* Drops each entry that `test` is true for, and returns their number. */
size_t cache_drop_if(struct cache *cache,
                     bool (*test)(const struct cache_entry *entry, const void *context),
                     const void *context);

/* An entry, with a copy of what may still change in it. */
struct held_entry {
    struct cache_entry *entry;
    uint64_t used;
    bool has_deep_names;
};

/* Holds each entry that `test` is true for, and adds it to the array of struct held_entry. */
void cache_collect(struct cache *cache,
                   bool (*test)(const struct cache_entry *entry, const void *context),
                   const void *context, struct buffer *entries);
