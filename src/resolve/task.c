#include "resolve/task.h"

#include <stdio.h>
#include <stdlib.h>

#include "dnssec/time_server.h"

static uint32_t hash_question(const struct resolver *resolver, const uint8_t *name, uint16_t type)
{
    return (uint32_t)hash_mix(hash_keyed(&resolver->key, name, name_length(name)), type);
}

struct task *task_find(struct resolver *resolver, const uint8_t *name, uint16_t type)
{
    struct task *task = resolver->buckets[hash_question(resolver, name, type) % TASK_BUCKETS];
    while (task && (task->checks_liveness || task->type != type || !name_equal(task->name, name)))
        task = task->next_in_bucket;
    return task;
}

struct task *task_new(struct resolver *resolver, const uint8_t *name, uint16_t type,
                      struct budget *budget)
{
    struct task *task = calloc(1, sizeof *task);
    if (!task || !timer_start(resolver, &task->timer, TIMER_OF_TASK)) {
        free(task);
        return NULL;
    }
    task->resolver = resolver;
    task->type = type;
    name_copy(task->name, name);
    task->asked = task->name;
    task->budget = budget;
    budget->references++;
    /* The deadline is just before that of its first waiter, so that the failure is the task's and
     * is cached. */
    task->deadline = resolver->now + LIMIT_DEADLINE_MS - 5;
    task_set_error(task, EDE_NO_REACHABLE_AUTHORITY, "no server answered in time");
    list_init(&task->waiters);
    list_init(&task->exchanges);
    list_init(&task->probe_link);
    list_init(&task->shared_link);
    list_init(&task->followers);
    list_append(&resolver->tasks, &task->link);
    task->hash = hash_question(resolver, name, type);
    task->next_in_bucket = resolver->buckets[task->hash % TASK_BUCKETS];
    resolver->buckets[task->hash % TASK_BUCKETS] = task;
    return task;
}

void task_detach(struct task *task)
{
    if (task->detached || task->resolver->detached >= LIMIT_PENDING_QUERIES / 4)
        return;
    task->detached = true;
    task->resolver->detached++;
}

void task_drop_if_unwanted(struct task *task)
{
    if (!task_is_wanted(task))
        task_wake(task);
}

void task_wake(struct task *task)
{
    timer_set(task->resolver, &task->timer, task->resolver->now);
}

void task_free(struct task *task)
{
    struct resolver *resolver = task->resolver;
    chain_release(&task->validation.bogus);
    chain_release(&task->answer);
    struct task **link = &resolver->buckets[task->hash % TASK_BUCKETS];
    while (*link != task)
        link = &(*link)->next_in_bucket;
    *link = task->next_in_bucket;
    list_remove(&task->link);
    list_remove(&task->probe_link);
    heap_remove(&resolver->timers, &task->timer.node);
    resolver->detached -= task->detached;
    budget_release(task->budget);
    free(task);
}

void task_set_error(struct task *task, enum extended_error error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(task->reason, sizeof task->reason, format, arguments);
    va_end(arguments);
    task->error = error;
}

static struct task *start_detached(struct resolver *resolver, const uint8_t *name, uint16_t type,
                                   struct budget *shared)
{
    if (task_find(resolver, name, type))
        return NULL;
    struct budget *own = shared ? NULL : budget_new();
    struct task *task =
        shared || own ? task_new(resolver, name, type, shared ? shared : own) : NULL;
    budget_release(own);
    if (task)
        task_detach(task);
    return task;
}

void task_prefetch(struct resolver *resolver, const uint8_t *name, uint16_t type)
{
    struct task *task = start_detached(resolver, name, type, NULL);
    if (task) {
        task->for_client = task->wants_check = *name || type != TYPE_NS;
        task->budget->for_time_server = is_time_server(name);
    }
}

void task_prefetch_for_validator(struct resolver *resolver, const uint8_t *name, uint16_t type,
                                 const struct task *cause)
{
    struct task *task = cache_find_answer(resolver->cache, name, type, resolver->now, false)
                            ? NULL
                            : start_detached(resolver, name, type, cause ? cause->budget : NULL);
    if (task) {
        task->for_validator = task->wants_check = task->is_optional = true;
        task->depth = cause ? cause->depth : 0;
    }
}
