/* A task's life: found by its question, shared by its waiters, ended for all of them. */
#include <stdio.h>
#include <stdlib.h>

#include "dns/name_text.h"
#include "resolve/convoy.h"
#include "resolve/liveness.h"
#include "resolve/state.h"
#include "resolve/validate.h"

static uint32_t hash_question(const struct resolver *resolver, const uint8_t *name, uint16_t type)
{
    return (uint32_t)hash_mix(hash_keyed(&resolver->key, name, name_length(name)), type);
}

struct task *task_find(struct resolver *resolver, const uint8_t *name, uint16_t type)
{
    struct task *task = resolver->chains[hash_question(resolver, name, type) % TASK_CHAINS];
    while (task && (task->checks_liveness || task->type != type || !name_equal(task->name, name)))
        task = task->next_in_chain;
    return task;
}

static bool is_wanted(const struct task *task)
{
    return task->unattended || !list_is_empty(&task->waiters);
}

/* A task is only ever freed from its own timer or reply, never under a caller's feet. */
static void on_timer(struct timer *timer)
{
    struct task *task = CONTAINER_OF(timer, struct task, timer);
    if (task->checks_liveness)
        liveness_advance(task);
    else if (is_wanted(task))
        descent_advance(task);
    else
        task_free(task);
}

struct task *task_new(struct resolver *resolver, const uint8_t *name, uint16_t type,
                      struct budget *budget)
{
    struct task *task = calloc(1, sizeof *task);
    if (!task || !timer_start(resolver, &task->timer, on_timer)) {
        free(task);
        return NULL;
    }
    task->resolver = resolver;
    task->type = type;
    name_copy(task->name, name);
    task->asked = task->name;
    task->budget = budget;
    budget->references++;
    /* Just before its first waiter's, so that the failure is the task's and is cached. */
    task->deadline = resolver->now + LIMIT_DEADLINE_MS - 5;
    task_blame(task, EDE_NO_REACHABLE_AUTHORITY, "no server answered in time");
    list_init(&task->waiters);
    list_init(&task->exchanges);
    list_init(&task->probe_link);
    list_init(&task->convoy_link);
    list_init(&task->followers);
    list_append(&resolver->tasks, &task->link);
    task->hash = hash_question(resolver, name, type);
    task->next_in_chain = resolver->chains[task->hash % TASK_CHAINS];
    resolver->chains[task->hash % TASK_CHAINS] = task;
    return task;
}

void task_leave_unattended(struct task *task)
{
    if (task->unattended || task->resolver->unattended >= LIMIT_PENDING_QUERIES / 4)
        return;
    task->unattended = true;
    task->resolver->unattended++;
}

void task_drop_if_unwanted(struct task *task)
{
    if (!is_wanted(task))
        task_wake(task);
}

void task_wake(struct task *task)
{
    timer_set(task->resolver, &task->timer, task->resolver->now);
}

void task_leave_cut(struct task *task)
{
    exchange_close_all(task);
    convoy_leave(task);
    validate_stop(task);
    task->validation.from = NULL;
    for (size_t i = 0; i < TASK_HELPERS; i++) {
        lookup_free(task->helpers[i]);
        task->helpers[i] = NULL;
    }
    entry_release(task->cut.delegation);
    entry_release(task->cut.child_ns);
    task->cut.delegation = task->cut.child_ns = NULL;
    task->cut.candidate_count = task->cut.name_count = task->cut.names_chased = 0;
}

void task_restart(struct task *task)
{
    task_leave_cut(task);
    task->begun = false;
    chain_release(&task->validation.bogus);
    task_wake(task);
}

void task_free(struct task *task)
{
    struct resolver *resolver = task->resolver;
    task_leave_cut(task);
    chain_release(&task->validation.bogus);
    struct task **link = &resolver->chains[task->hash % TASK_CHAINS];
    while (*link != task)
        link = &(*link)->next_in_chain;
    *link = task->next_in_chain;
    list_remove(&task->link);
    list_remove(&task->probe_link);
    heap_remove(&resolver->timers, &task->timer.node);
    resolver->unattended -= task->unattended;
    budget_release(task->budget);
    free(task);
}

void task_blame(struct task *task, enum extended_error error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(task->reason, sizeof task->reason, format, arguments);
    va_end(arguments);
    task->error = error;
}

void task_finish(struct task *task, const struct chain *links)
{
    while (!list_is_empty(&task->waiters))
        lookup_take(CONTAINER_OF(list_pop(&task->waiters), struct lookup, waiting), links);
    task_free(task);
}

void task_fail(struct task *task)
{
    if (validate_settle_for_bogus(task))
        return;
    struct chain links = {
        {entry_of_failure(task->name, task->type, task->error, task->reason, task->resolver->now)},
        0};
    links.count = links.entries[0] != NULL;
    /* A helper may fail only for want of its client's budget, which says nothing of the name. */
    if (links.count && task->for_client)
        resolver_store(task->resolver, links.entries[0], false);
    task_finish(task, &links);
    chain_release(&links);
}
