#include "cache/cache.h"

#include <stdio.h>

#include "../support/unit.h"
#include "base/limits.h"

static struct epoch epoch;
static struct cache cache;
static uint64_t stamp;

static void begin(uint64_t bytes, uint32_t answers)
{
    epoch_init(&epoch);
    ck_assert(cache_init(&cache, &epoch, (struct cache_limits){bytes, answers}));
}

static void end(void)
{
    cache_free(&cache);
    epoch_free(&epoch);
}

static void store(const char *name, uint16_t type, enum entry_kind kind)
{
    struct entry_draft draft;
    entry_begin(&draft, kind, wire_name(name), type);
    struct cache_entry *entry = entry_finish(&draft, ++stamp);
    entry->for_client = kind < ENTRY_FAILURE;
    cache_store(&cache, entry, stamp);
    entry_release(entry);
}

static struct cache_entry *find(const char *name, uint16_t type)
{
    return cache_find_answer(&cache, wire_name(name), type, 0, true);
}

TEST(the_least_recently_used_answer_goes_first)
{
    begin(1 << 20, 2);
    store("a", TYPE_A, ENTRY_DATA);
    store("b", TYPE_A, ENTRY_DATA);
    store("zone", TYPE_NS, ENTRY_DELEGATION);
    cache_touch(find("a", TYPE_A), ++stamp);
    store("c", TYPE_A, ENTRY_DATA);
    ck_assert(find("a", TYPE_A) && !find("b", TYPE_A) && find("c", TYPE_A));
    ck_assert(cache_find_infra(&cache, ENTRY_DELEGATION, wire_name("zone"), TYPE_NS, 0) &&
              !find("zone", TYPE_NS));
    end();
}

TEST(size_bounds_the_cache_and_growth_loses_nothing)
{
    char name[16];
    size_t found = 0;
    begin(200000, 0);
    for (int i = 0; i < 5000; i++) {
        snprintf(name, sizeof name, "n%04d", i);
        store(name, TYPE_A, ENTRY_DATA);
        ck_assert_uint_le(cache.bytes, 200000);
    }
    for (int i = 4999; i >= 0; i--, found++) {
        snprintf(name, sizeof name, "n%04d", i);
        if (!find(name, TYPE_A))
            break;
    }
    ck_assert_uint_gt(found, 1000);
    ck_assert_uint_eq(found, heap_count(&cache.answers));
    end();
}

TEST(the_newer_of_an_alias_and_data_wins)
{
    begin(1 << 20, 0);
    store("a", TYPE_A, ENTRY_DATA);
    store("a", TYPE_CNAME, ENTRY_ALIAS);
    ck_assert_int_eq(find("a", TYPE_A)->kind, ENTRY_ALIAS);
    ck_assert_ptr_null(find("a", TYPE_DS));
    store("a", TYPE_A, ENTRY_DATA);
    ck_assert_int_eq(find("a", TYPE_A)->kind, ENTRY_DATA);
    end();
}

TEST(one_name_cannot_grow_a_long_chain)
{
    begin(1 << 20, 0);
    for (uint16_t type = 1000; type < 2000; type++)
        store("a", type, ENTRY_NODATA);
    ck_assert_uint_eq(heap_count(&cache.answers), LIMIT_TYPES_PER_NAME);
    end();
}
