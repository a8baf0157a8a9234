/* The requests that wait for the resolver, by client. When there are too many, the client with the
 * most loses its oldest. So a flood only displaces itself, and even behind one router's address a
 * name that resolves quickly gets through. The requests own their entries, on the event loop. For
 * use inside serve/. */
#pragma once

#include "base/address.h"
#include "base/list.h"

struct queue {
    struct list clients;
    size_t count;
};

/* Part of a request. Zeroed, it is in no queue. */
struct queue_entry {
    struct list link;
    struct queue_client *client;
};

/* False when memory runs out. */
bool queue_join(struct queue *queue, struct queue_entry *place, struct address address);
void queue_leave(struct queue *queue, struct queue_entry *place);
/* The one to give up first, of a queue that is not empty. */
struct queue_entry *queue_next_to_drop(const struct queue *queue);
