/* Memory that is freed all at once. A zeroed arena is empty and ready. It owns every allocation
 * made from it, and one thread at a time uses it. */
#pragma once

#include <stddef.h>

struct arena {
    struct arena_block *blocks;
    size_t used; /* of the newest block */
};

/* These return NULL when memory runs out. Allocations are zeroed. */
void *arena_alloc(struct arena *arena, size_t size);
char *arena_copy_text(struct arena *arena, const char *text, size_t length);

/* Forgets every allocation, but keeps one block for the next. */
void arena_reset(struct arena *arena);
void arena_free(struct arena *arena);
