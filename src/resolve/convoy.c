#include "resolve/convoy.h"

struct task *convoy_take_follower(struct task *task)
{
    return list_is_empty(&task->followers)
               ? NULL
               : CONTAINER_OF(list_pop(&task->followers), struct task, convoy_link);
}

void convoy_leave(struct task *task)
{
    list_remove(&task->convoy_link);
    for (struct task *follower; (follower = convoy_take_follower(task));)
        task_wake(follower);
}

const struct task *convoy_join(struct task *task)
{
    struct list *leaders = &task->resolver->leaders;
    /* Someone who watches the steps wants to see them all. */
    if (task_asks_in_full(task) || task->budget->observe || exchange_any_open(task))
        return NULL;
    convoy_leave(task);
    for (struct list *link = leaders->next; link != leaders; link = link->next) {
        struct task *leader = CONTAINER_OF(link, struct task, convoy_link);
        if (name_equal(leader->asked, task->asked) && leader->cut.kind == task->cut.kind &&
            name_equal(leader->cut.zone, task->cut.zone) && exchange_any_open(leader)) {
            list_append(&leader->followers, &task->convoy_link);
            return leader;
        }
    }
    list_append(leaders, &task->convoy_link);
    return NULL;
}
