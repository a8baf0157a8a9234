#include "resolve/shared_lookup.h"

#include "resolve/exchange.h"
#include "resolve/task.h"

struct task *shared_lookup_take_follower(struct task *task)
{
    return list_is_empty(&task->followers)
               ? NULL
               : CONTAINER_OF(list_pop(&task->followers), struct task, shared_link);
}

void shared_lookup_leave(struct task *task)
{
    list_remove(&task->shared_link);
    for (struct task *follower; (follower = shared_lookup_take_follower(task));)
        task_wake(follower);
}

const struct task *shared_lookup_join(struct task *task)
{
    struct list *shared_lookups = &task->resolver->shared_lookups;
    /* Someone who watches the steps wants to see them all. */
    if (task_asks_in_full(task) || task->budget->observe || exchange_any_open(task))
        return NULL;
    shared_lookup_leave(task);
    for (struct list *link = shared_lookups->next; link != shared_lookups; link = link->next) {
        struct task *owner = CONTAINER_OF(link, struct task, shared_link);
        if (name_equal(owner->asked, task->asked) && owner->cut.kind == task->cut.kind &&
            name_equal(owner->cut.zone, task->cut.zone) && exchange_any_open(owner)) {
            list_append(&owner->followers, &task->shared_link);
            return owner;
        }
    }
    list_append(shared_lookups, &task->shared_link);
    return NULL;
}
