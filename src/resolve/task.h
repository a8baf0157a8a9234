/* A task: the resolution of one name and type, which all lookups for them share. The resolver owns
 * its tasks, on its own thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

struct task *task_find(struct resolver *resolver, const uint8_t *name, uint16_t type);
/* Holds the budget. NULL when memory runs out. */
struct task *task_new(struct resolver *resolver, const uint8_t *name, uint16_t type,
                      struct budget *budget);
/* Starts a detached task, unless the question has one. */
void task_prefetch(struct resolver *resolver, const uint8_t *name, uint16_t type);
/* The same for DS or DNSKEY records that are not cached. It shares the budget of `cause`, if any.
 */
void task_prefetch_for_validator(struct resolver *resolver, const uint8_t *name, uint16_t type,
                                 const struct task *cause);
/* For the driver alone, after cut_close. */
void task_free(struct task *task);

static inline bool task_is_wanted(const struct task *task)
{
    return task->detached || !list_is_empty(&task->waiters);
}

/* Lets it run to its end with nobody waiting, unless too many tasks do. */
void task_detach(struct task *task);
void task_drop_if_unwanted(struct task *task);
/* Has the driver run the task in this round. */
void task_wake(struct task *task);
/* Notes why the task would fail if it ended now. */
void task_set_error(struct task *task, enum extended_error error, const char *format, ...)
    PRINTF_LIKE(3);
