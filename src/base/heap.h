/* An intrusive min-heap. Zeroed heaps and nodes are ready. The caller owns the nodes, and one
 * thread at a time uses a heap. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"

struct heap_node {
    uint32_t place; /* counted from 1; 0 when in no heap */
};

struct heap_item {
    uint64_t key;
    struct heap_node *node;
};

struct heap {
    struct buffer items;
};

static inline size_t heap_count(const struct heap *heap)
{
    return BUFFER_COUNT(&heap->items, struct heap_item);
}

/* The item with the least key, or NULL. */
static inline const struct heap_item *heap_first(const struct heap *heap)
{
    return heap->items.size ? BUFFER_ITEMS(&heap->items, struct heap_item) : NULL;
}

/* Adds the node or moves it. Only adding can fail. */
bool heap_set(struct heap *heap, struct heap_node *node, uint64_t key);
void heap_remove(struct heap *heap, struct heap_node *node);
void heap_free(struct heap *heap);
