/* An intrusive, circular, doubly linked list. A link outside any list points at itself. The caller
 * owns the items, and one thread at a time uses a list. */
#pragma once

#include <stdbool.h>

struct list {
    struct list *previous, *next;
};

static inline void list_init(struct list *link)
{
    link->previous = link->next = link;
}

static inline bool list_is_empty(const struct list *head)
{
    return head->next == head;
}

static inline void list_append(struct list *head, struct list *link)
{
    link->previous = head->previous;
    link->next = head;
    head->previous->next = link;
    head->previous = link;
}

static inline void list_remove(struct list *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
    list_init(link);
}

/* Unlinks and returns the first link of a list that is not empty. */
static inline struct list *list_pop(struct list *head)
{
    struct list *link = head->next;
    head->next = link->next;
    link->next->previous = head;
    list_init(link);
    return link;
}
