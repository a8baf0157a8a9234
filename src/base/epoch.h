/* Lets other threads read shared data without a lock. The event loop unlinks an object and retires
 * it; the epoch then owns it, and releases it once every reader has left the section that could
 * have seen it. Shared pointers must be loaded and stored with sequentially consistent atomics. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/list.h"

struct epoch {
    _Atomic uint64_t now;
    struct list readers;
    struct buffer retired;
};

struct epoch_reader {
    _Atomic uint64_t entered; /* 0 outside a section */
    struct list link;
};

/* For readers. */
static inline void epoch_enter(struct epoch *epoch, struct epoch_reader *reader)
{
    atomic_store(&reader->entered, atomic_load(&epoch->now));
}

static inline void epoch_leave(struct epoch_reader *reader)
{
    atomic_store_explicit(&reader->entered, 0, memory_order_release);
}

/* For the writer. */
void epoch_init(struct epoch *epoch);
void epoch_add_reader(struct epoch *epoch, struct epoch_reader *reader);
void epoch_remove_reader(struct epoch_reader *reader);
void epoch_retire(struct epoch *epoch, void *object, void (*release)(void *object));
/* Releases what no reader can see any more. True if something still waits. */
bool epoch_collect(struct epoch *epoch);
/* Releases everything; no reader may be left. */
void epoch_free(struct epoch *epoch);
