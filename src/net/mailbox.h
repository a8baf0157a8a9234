/* Hands items from any thread to the event loop's. An item is the mailbox's from its posting until
 * its delivery. */
#pragma once

#include <event2/event.h>
#include <pthread.h>

#include "base/list.h"

struct mailbox {
    pthread_mutex_t lock;
    struct list items;
    size_t count, capacity;
    int pipe[2];
    struct event *event;
    void (*deliver)(void *context, struct list *item);
    void *context;
};

/* Set `capacity`, `deliver` and `context` first. */
bool mailbox_open(struct mailbox *mailbox, struct event_base *base);
/* False if it is full, and the item is still the caller's. */
bool mailbox_post(struct mailbox *mailbox, struct list *item);
/* Delivers what is left. Harmless on a mailbox that never opened. */
void mailbox_close(struct mailbox *mailbox);
