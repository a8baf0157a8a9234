#include "base/epoch.h"

#include <sched.h>
#include <string.h>

struct retired {
    void *object;
    void (*release)(void *object);
    uint64_t epoch;
};

void epoch_init(struct epoch *epoch)
{
    atomic_init(&epoch->now, 1);
    list_init(&epoch->readers);
    epoch->retired = (struct buffer){0};
}

void epoch_add_reader(struct epoch *epoch, struct epoch_reader *reader)
{
    atomic_init(&reader->entered, 0);
    list_append(&epoch->readers, &reader->link);
}

void epoch_remove_reader(struct epoch_reader *reader)
{
    list_remove(&reader->link);
}

static uint64_t oldest_reader(struct epoch *epoch)
{
    uint64_t oldest = UINT64_MAX;
    for (struct list *link = epoch->readers.next; link != &epoch->readers; link = link->next) {
        uint64_t entered = atomic_load(&CONTAINER_OF(link, struct epoch_reader, link)->entered);
        if (entered && entered < oldest)
            oldest = entered;
    }
    return oldest;
}

void epoch_retire(struct epoch *epoch, void *object, void (*release)(void *object))
{
    struct retired retired = {object, release, atomic_fetch_add(&epoch->now, 1)};
    struct retired *slot = buffer_extend(&epoch->retired, sizeof *slot);
    if (slot) {
        *slot = retired;
        return;
    }
    /* With no memory to remember it, wait: a section lasts microseconds. */
    while (oldest_reader(epoch) <= retired.epoch)
        sched_yield();
    release(object);
}

bool epoch_collect(struct epoch *epoch)
{
    struct retired *retired = BUFFER_ITEMS(&epoch->retired, struct retired);
    size_t count = BUFFER_COUNT(&epoch->retired, struct retired);
    if (!count)
        return false;
    uint64_t oldest = oldest_reader(epoch);
    size_t done = 0;
    for (; done < count && retired[done].epoch < oldest; done++)
        retired[done].release(retired[done].object);
    epoch->retired.size -= done * sizeof *retired;
    memmove(retired, retired + done, epoch->retired.size);
    return done < count;
}

void epoch_free(struct epoch *epoch)
{
    epoch_collect(epoch);
    buffer_free(&epoch->retired);
}
