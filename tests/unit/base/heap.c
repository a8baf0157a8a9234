#include "base/heap.h"

#include "../support/unit.h"
#include "os/random.h"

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
