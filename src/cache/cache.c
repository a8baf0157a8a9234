#include "cache/cache.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "os/random.h"

typedef _Atomic(struct cache_entry *) chain_link;

struct cache_table {
    size_t mask;
    chain_link chains[];
};

/* The allocator's header, the entry's share of the table and its place in a heap. */
enum { ENTRY_OVERHEAD = 48, FIRST_CHAINS = 256 };

static uint64_t cost_of(const struct cache_entry *entry)
{
    return sizeof *entry + entry->size + ENTRY_OVERHEAD;
}

static struct heap *heap_of(struct cache *cache, const struct cache_entry *entry)
{
    return entry->for_client ? &cache->answers : &cache->infra;
}

static struct cache_table *new_table(size_t chains)
{
    struct cache_table *table = calloc(1, sizeof *table + chains * sizeof(chain_link));
    if (table)
        table->mask = chains - 1;
    return table;
}

bool cache_init(struct cache *cache, struct epoch *epoch, struct cache_limits limits)
{
    *cache = (struct cache){.key = random_key(), .epoch = epoch, .limits = limits};
    cache->table = new_table(FIRST_CHAINS);
    return cache->table;
}

static chain_link *chain_of(struct cache *cache, uint32_t hash)
{
    struct cache_table *table = cache->table;
    return &table->chains[hash & table->mask];
}

static bool has_name(const struct cache_entry *entry, uint32_t hash, const uint8_t *name,
                     size_t length)
{
    return entry->hash == hash && entry->name_length == length &&
           !memcmp(entry_name(entry), name, length);
}

struct cache_entry *cache_find_answer(struct cache *cache, const uint8_t *name, uint16_t type,
                                      uint64_t valid_at, bool takes_unchecked)
{
    size_t length = name_length(name);
    uint32_t hash = (uint32_t)hash_keyed(&cache->key, name, length);
    /* These may stand beside an alias, or on the other side of a zone cut from it. */
    bool follows_alias =
        type != TYPE_DS && type != TYPE_RRSIG && type != TYPE_NSEC && type != TYPE_DNSKEY;
    struct cache_entry *best = NULL;
    for (struct cache_entry *entry = *chain_of(cache, hash); entry; entry = entry->next) {
        if (entry->kind < ENTRY_FAILURE &&
            (entry->type == type || (entry->kind == ENTRY_ALIAS && follows_alias)) &&
            (takes_unchecked || entry->security != SECURITY_UNCHECKED) &&
            entry_expiry(entry) > valid_at && (!best || entry->stored_ms > best->stored_ms) &&
            has_name(entry, hash, name, length))
            best = entry;
    }
    return best;
}

uint32_t cache_prefetch_chain(struct cache *cache, const uint8_t *name)
{
    uint32_t hash = (uint32_t)hash_keyed(&cache->key, name, name_length(name));
    __builtin_prefetch(chain_of(cache, hash));
    return hash;
}

/* The chains are walked side by side, as each step of one must wait for the last. */
void cache_prefetch_entries(struct cache *cache, const uint32_t *hashes, size_t count)
{
    enum { MOST = 64, STEPS = 4 };
    const chain_link *links[MOST];
    count = MIN_OF(count, (size_t)MOST);
    for (size_t i = 0; i < count; i++)
        links[i] = chain_of(cache, hashes[i]);
    for (size_t step = 0, kept; step < STEPS; step++, count = kept) {
        kept = 0;
        for (size_t i = 0; i < count; i++) {
            const struct cache_entry *entry = *links[i];
            if (!entry)
                continue;
            __builtin_prefetch(entry);
            __builtin_prefetch(entry->data);
            links[kept++] = &entry->next;
        }
    }
}

struct cache_entry *cache_find_infra(struct cache *cache, enum entry_kind kind, const uint8_t *name,
                                     uint16_t type, uint64_t valid_at)
{
    size_t length = name_length(name);
    uint32_t hash = (uint32_t)hash_keyed(&cache->key, name, length);
    for (struct cache_entry *entry = *chain_of(cache, hash); entry; entry = entry->next)
        if (entry->kind == kind && entry->type == type && entry_expiry(entry) > valid_at &&
            has_name(entry, hash, name, length))
            return entry;
    return NULL;
}

static void release_retired(void *entry)
{
    entry_release(entry);
}

static void drop(struct cache *cache, struct cache_entry *entry)
{
    chain_link *link = chain_of(cache, entry->hash);
    while (*link != entry)
        link = &(*link)->next;
    *link = entry->next;
    heap_remove(heap_of(cache, entry), &entry->by_use);
    cache->bytes -= cost_of(entry);
    cache->changes++;
    epoch_retire(cache->epoch, entry, release_retired);
}

/* Readers only stamp the entries they use; the heap catches up with them here. */
static const struct heap_item *least_recently_used(struct heap *heap)
{
    for (size_t tries = heap_count(heap); tries; tries--) {
        const struct heap_item *first = heap_first(heap);
        uint64_t used = atomic_load_explicit(
            &CONTAINER_OF(first->node, struct cache_entry, by_use)->used, memory_order_relaxed);
        if (used <= first->key)
            break;
        heap_set(heap, first->node, used);
    }
    return heap_first(heap);
}

static void evict(struct cache *cache)
{
    while (cache->limits.answers && heap_count(&cache->answers) > cache->limits.answers)
        drop(cache,
             CONTAINER_OF(least_recently_used(&cache->answers)->node, struct cache_entry, by_use));
    while (cache->bytes > cache->limits.bytes) {
        const struct heap_item *answer = least_recently_used(&cache->answers);
        const struct heap_item *note = least_recently_used(&cache->infra);
        const struct heap_item *oldest =
            !answer || (note && note->key < answer->key) ? note : answer;
        if (!oldest)
            return;
        drop(cache, CONTAINER_OF(oldest->node, struct cache_entry, by_use));
    }
}

void cache_set_limits(struct cache *cache, struct cache_limits limits)
{
    cache->limits = limits;
    evict(cache);
}

/* Splits each chain in two, keeping its order. Links only ever skip ahead, so a reader that is
 * under way may miss an entry but cannot go in circles. */
static void grow(struct cache *cache)
{
    struct cache_table *old = cache->table;
    size_t half = old->mask + 1;
    struct cache_table *table = new_table(half * 2);
    if (!table)
        return;
    for (size_t i = 0; i < half; i++) {
        chain_link *tails[] = {&table->chains[i], &table->chains[i + half]};
        for (struct cache_entry *entry = old->chains[i]; entry; entry = entry->next) {
            size_t side = (entry->hash & half) != 0;
            *tails[side] = entry;
            tails[side] = &entry->next;
        }
        *tails[0] = NULL;
        *tails[1] = NULL;
    }
    cache->table = table;
    epoch_retire(cache->epoch, old, free);
}

static bool outdates(const struct cache_entry *entry, const struct cache_entry *old)
{
    if (entry->kind >= ENTRY_FAILURE)
        return entry->kind == old->kind && entry->type == old->type;
    if (old->kind == ENTRY_ALIAS && entry->kind == ENTRY_NXDOMAIN)
        return true;
    /* An answer that is not kept cannot hide an expired one by being newer. */
    if (!entry->ttl && old->kind < ENTRY_FAILURE && entry_expiry(old) <= entry->stored_ms &&
        (entry->kind == ENTRY_ALIAS || old->kind == ENTRY_ALIAS))
        return true;
    return old->kind <= ENTRY_FAILURE &&
           (entry->type == old->type || (entry->kind == ENTRY_ALIAS && old->kind == ENTRY_FAILURE));
}

static void make_room_at_name(struct cache *cache, const struct cache_entry *entry)
{
    struct cache_entry *oldest = NULL;
    size_t count = 0;
    for (struct cache_entry *old = *chain_of(cache, entry->hash), *next; old; old = next) {
        next = old->next;
        if (!has_name(old, entry->hash, entry_name(entry), entry->name_length))
            continue;
        if (outdates(entry, old)) {
            drop(cache, old);
        } else {
            count++;
            if (!oldest || old->used < oldest->used)
                oldest = old;
        }
    }
    if (count >= LIMIT_TYPES_PER_NAME)
        drop(cache, oldest);
}

void cache_store(struct cache *cache, struct cache_entry *entry, uint64_t stamp)
{
    entry->hash = (uint32_t)hash_keyed(&cache->key, entry_name(entry), entry->name_length);
    cache_touch(entry, stamp);
    make_room_at_name(cache, entry);
    if (!entry->ttl || !heap_set(heap_of(cache, entry), &entry->by_use, stamp))
        return;
    chain_link *chain = chain_of(cache, entry->hash);
    entry->next = *chain;
    *chain = entry_hold(entry);
    cache->bytes += cost_of(entry);
    cache->changes++;
    evict(cache);
    if (heap_count(&cache->answers) + heap_count(&cache->infra) > cache->table->mask)
        grow(cache);
}

size_t cache_drop_if(struct cache *cache,
                     bool (*test)(const struct cache_entry *entry, const void *context),
                     const void *context)
{
    struct cache_table *table = cache->table;
    size_t count = 0;
    for (size_t i = 0; i <= table->mask; i++) {
        for (struct cache_entry *entry = table->chains[i], *next; entry; entry = next) {
            next = entry->next;
            if (test(entry, context)) {
                drop(cache, entry);
                count++;
            }
        }
    }
    return count;
}

void cache_collect(struct cache *cache,
                   bool (*test)(const struct cache_entry *entry, const void *context),
                   const void *context, struct buffer *entries)
{
    struct cache_table *table = cache->table;
    for (size_t i = 0; i <= table->mask; i++) {
        for (struct cache_entry *entry = table->chains[i]; entry; entry = entry->next) {
            struct held_entry held = {entry, entry->used, entry->has_deep_names};
            if (test(entry, context) && buffer_reserve(entries, sizeof held)) {
                entry_hold(entry);
                buffer_add(entries, &held, sizeof held);
            }
        }
    }
}

void cache_free(struct cache *cache)
{
    cache_set_limits(cache, (struct cache_limits){0});
    free(cache->table);
    heap_free(&cache->answers);
    heap_free(&cache->infra);
}
