#include "../unit.h"
#include "base/epoch.h"
#include "base/heap.h"
#include "os/random.h"

TEST(siphash_gives_the_vector_of_its_paper)
{
    struct hash_key key = {{0x0706050403020100U, 0x0f0e0d0c0b0a0908U}};
    ck_assert_uint_eq(hash_keyed(&key, hex_bytes("000102030405060708090a0b0c0d0e").data, 15),
                      0xa129ca6149be45e5U);
}

TEST(heap_gives_the_least_through_any_changes)
{
    enum { NODES = 50 };
    struct heap heap = {0};
    struct heap_node nodes[NODES] = {{0}};
    uint64_t keys[NODES] = {0};
    struct random random = {{{1, 1}}, 0};
    for (int step = 0; step < 5000; step++) {
        size_t which = random_below(&random, NODES);
        keys[which] = random_below(&random, 3) ? 1 + random_below(&random, 100) : 0;
        if (keys[which])
            heap_set(&heap, &nodes[which], keys[which]);
        else
            heap_remove(&heap, &nodes[which]);
        uint64_t least = UINT64_MAX;
        for (size_t i = 0; i < NODES; i++)
            least = keys[i] ? MIN_OF(least, keys[i]) : least;
        ck_assert_uint_eq(heap_first(&heap) ? keys[heap_first(&heap)->node - nodes] : UINT64_MAX,
                          least);
    }
    heap_free(&heap);
}

static void count_release(void *count)
{
    ++*(int *)count;
}

TEST(an_object_outlives_the_readers_that_could_see_it)
{
    struct epoch epoch;
    struct epoch_reader early;
    struct epoch_reader late;
    int released = 0;
    epoch_init(&epoch);
    epoch_add_reader(&epoch, &early);
    epoch_add_reader(&epoch, &late);
    epoch_enter(&epoch, &early);
    epoch_retire(&epoch, &released, count_release);
    epoch_enter(&epoch, &late);
    ck_assert(epoch_collect(&epoch) && released == 0);
    epoch_leave(&early);
    ck_assert(!epoch_collect(&epoch) && released == 1);
    epoch_free(&epoch);
}
