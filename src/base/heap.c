#include "base/heap.h"

static void put(struct heap_item *items, size_t at, struct heap_item item)
{
    items[at] = item;
    item.node->place = (uint32_t)at + 1;
}

/* Moves the hole at `at` to where the item belongs, and fills it. */
static void settle(struct heap *heap, size_t at, struct heap_item item)
{
    struct heap_item *items = BUFFER_ITEMS(&heap->items, struct heap_item);
    size_t count = heap_count(heap);
    for (; at > 0 && items[(at - 1) / 2].key > item.key; at = (at - 1) / 2)
        put(items, at, items[(at - 1) / 2]);
    for (size_t child = at * 2 + 1; child < count; at = child, child = at * 2 + 1) {
        if (child + 1 < count && items[child + 1].key < items[child].key)
            child++;
        if (items[child].key >= item.key)
            break;
        put(items, at, items[child]);
    }
    put(items, at, item);
}

bool heap_set(struct heap *heap, struct heap_node *node, uint64_t key)
{
    if (!node->place) {
        if (!buffer_extend(&heap->items, sizeof(struct heap_item)))
            return false;
        node->place = (uint32_t)heap_count(heap);
    }
    settle(heap, node->place - 1, (struct heap_item){key, node});
    return true;
}

void heap_remove(struct heap *heap, struct heap_node *node)
{
    if (!node->place)
        return;
    struct heap_item last = BUFFER_ITEMS(&heap->items, struct heap_item)[heap_count(heap) - 1];
    heap->items.size -= sizeof last;
    if (last.node != node)
        settle(heap, node->place - 1, last);
    node->place = 0;
}

void heap_free(struct heap *heap)
{
    buffer_free(&heap->items);
}
