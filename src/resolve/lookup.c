#include "resolve/lookup.h"

#include <stdlib.h>

#include "presentation/name_text.h"
#include "resolve/loop.h"
#include "resolve/steps.h"
#include "resolve/task.h"

const struct chain *lookup_chain(const struct lookup *lookup)
{
    return &lookup->chain;
}

bool lookup_link_is_stale(const struct lookup *lookup, size_t link)
{
    return lookup->stale_links >> link & 1;
}

static void stop_waiting(struct lookup *lookup)
{
    if (!lookup->task)
        return;
    list_remove(&lookup->waiting);
    task_drop_if_unwanted(lookup->task);
    lookup->task = NULL;
}

static void fail(struct lookup *lookup, enum extended_error error, const char *why)
{
    struct cache_entry *failure =
        entry_of_failure(lookup->name, lookup->type, error, why, lookup->resolver->now);
    if (failure)
        lookup->chain.entries[lookup->chain.count++] = failure;
    else
        chain_release(&lookup->chain);
    lookup->finished = true;
}

static bool leads_on(const struct lookup *lookup, const struct cache_entry *entry)
{
    return entry->kind == ENTRY_ALIAS && lookup->type != TYPE_CNAME && lookup->type != TYPE_ANY &&
           !lookup->for_validator &&
           (entry->security != SECURITY_BOGUS || lookup->takes_unchecked ||
            (lookup->budget->for_time_server && entry_is_early(entry)));
}

static void add_link(struct lookup *lookup, struct cache_entry *entry)
{
    struct chain *chain = &lookup->chain;
    chain->entries[chain->count++] = entry_hold(entry);
    lookup->finished = !leads_on(lookup, entry);
    if (lookup->finished)
        return;
    name_copy_lower(lookup->name, entry_target(entry));
    for (size_t i = 0; i < chain->count; i++) {
        if (name_equal(entry_name(chain->entries[i]), lookup->name)) {
            fail(lookup, EDE_OTHER, "the aliases lead in a circle");
            return;
        }
    }
    if (chain->count > LIMIT_CNAME_LINKS)
        fail(lookup, EDE_OTHER, "more than 16 aliases in a row");
}

static struct cache_entry *find_stale(const struct lookup *lookup, const uint8_t *name)
{
    const struct resolver *resolver = lookup->resolver;
    uint64_t window = resolver->settings->stale_seconds * UINT64_C(1000);
    struct cache_entry *entry =
        window ? cache_find_answer(resolver->cache, name, lookup->type,
                                   resolver->now - MIN_OF(window, resolver->now),
                                   lookup->takes_unchecked)
               : NULL;
    return entry && entry->security != SECURITY_BOGUS ? entry : NULL;
}

static bool take_stale(struct lookup *lookup)
{
    struct cache_entry *entry = find_stale(lookup, lookup->name);
    if (!entry)
        return false;
    if (entry_expiry(entry) <= lookup->resolver->now)
        lookup->stale_links |= 1U << lookup->chain.count;
    cache_touch(entry, ++lookup->resolver->stamp);
    add_link(lookup, entry);
    return true;
}

static void take_failure(struct lookup *lookup, struct cache_entry *failure)
{
    if (!take_stale(lookup))
        add_link(lookup, failure);
}

void lookup_take(struct lookup *lookup, const struct chain *links)
{
    lookup->task = NULL;
    if (!links->count)
        fail(lookup, EDE_OTHER, "out of memory");
    for (size_t i = 0; i < links->count && !lookup->finished; i++) {
        if (links->entries[i]->kind == ENTRY_FAILURE)
            take_failure(lookup, links->entries[i]);
        else
            add_link(lookup, links->entries[i]);
    }
    timer_set(lookup->resolver, &lookup->timer, lookup->resolver->now);
}

/* True if `task` is `other`, or waits for it by way of any subqueries. */
static bool depends_on(struct task *task, const struct task *other)
{
    if (task == other)
        return true;
    if (task->visit == task->resolver->visit)
        return false;
    task->visit = task->resolver->visit;
    for (size_t i = 0; i < TASK_SUBQUERIES; i++)
        if (task->subqueries[i] && task->subqueries[i]->task &&
            depends_on(task->subqueries[i]->task, other))
            return true;
    const struct lookup *fetching = task->validation.subquery;
    return fetching && fetching->task && depends_on(fetching->task, other);
}

static void wait_for_task(struct lookup *lookup)
{
    struct resolver *resolver = lookup->resolver;
    struct task *task = task_find(resolver, lookup->name, lookup->type);
    if (task && lookup->takes_unchecked && task_is_validating(task)) {
        lookup_take(lookup, &task->validation.unchecked);
        return;
    }
    resolver->visit++;
    if (task && lookup->parent && depends_on(task, lookup->parent)) {
        fail(lookup, EDE_NO_REACHABLE_AUTHORITY,
             lookup->for_validator ? "its keys depend on each other in a circle"
                                   : "its name servers depend on each other in a circle");
        return;
    }
    if (task && task->budget != lookup->budget && lookup->budget->observe)
        steps_report(lookup->budget, 0, "Waiting for %s, which is being resolved already",
                     name_display(lookup->name).text);
    if (task && !lookup->parent && !task->joined) {
        task->joined = true;
        task_wake(task);
    }
    if (!task && (task = task_new(resolver, lookup->name, lookup->type, lookup->budget))) {
        task->depth =
            lookup->parent ? (uint8_t)(lookup->parent->depth + !lookup->for_validator) : 0;
        task->is_optional = true;
    }
    if (!task) {
        fail(lookup, EDE_OTHER, "out of memory");
        return;
    }
    task->is_optional &= lookup->is_optional || (lookup->parent && lookup->parent->is_optional);
    /* A name server's address is worth having even if another's came first. */
    if (lookup->is_optional)
        task_detach(task);
    task->for_client |= !lookup->parent;
    task->wants_check |= !lookup->takes_unchecked;
    task->for_validator |= lookup->for_validator;
    lookup->task = task;
    list_append(&task->waiters, &lookup->waiting);
}

static void find_link(struct lookup *lookup)
{
    struct resolver *resolver = lookup->resolver;
    struct cache_entry *local =
        lookup->for_validator ? NULL : resolver_local(resolver, lookup->name, lookup->type);
    struct cache_entry *entry;
    if (loop_recognise_probe(resolver, lookup->name)) {
        fail(lookup, EDE_OTHER, "forwarding loop: this query came from this very server");
    } else if (local && local->kind != ENTRY_DELEGATION) {
        add_link(lookup, local);
    } else if ((!lookup->skips_cache || lookup->chain.count) &&
               (entry = cache_find_answer(resolver->cache, lookup->name, lookup->type,
                                          resolver->now, lookup->takes_unchecked))) {
        cache_touch(entry, ++resolver->stamp);
        add_link(lookup, entry);
    } else if (!lookup->budget->observe &&
               (entry = cache_find_infra(resolver->cache, ENTRY_FAILURE, lookup->name, lookup->type,
                                         resolver->now))) {
        take_failure(lookup, entry);
    } else {
        wait_for_task(lookup);
    }
    entry_release(local);
}

/* A client that has waited long enough gets stale data, while the task goes on (RFC 8767). */
static void limit_waiting(struct lookup *lookup)
{
    uint64_t waited = lookup->resolver->now - lookup->started;
    if (waited >= LIMIT_STALE_AFTER_MS && take_stale(lookup)) {
        task_detach(lookup->task);
        stop_waiting(lookup);
    } else if (waited >= LIMIT_DEADLINE_MS) {
        fail(lookup, lookup->task->error, lookup->task->reason);
        stop_waiting(lookup);
    } else {
        timer_set(lookup->resolver, &lookup->timer,
                  lookup->started +
                      (waited < LIMIT_STALE_AFTER_MS ? LIMIT_STALE_AFTER_MS : LIMIT_DEADLINE_MS));
    }
}

void lookup_advance(struct lookup *lookup)
{
    while (!lookup->finished) {
        if (!lookup->task)
            find_link(lookup);
        if (lookup->task && !lookup->parent)
            limit_waiting(lookup);
        if (lookup->task)
            return;
    }
    timer_set(lookup->resolver, &lookup->timer, RESOLVER_NEVER);
    lookup->done(lookup, lookup->context);
}

static struct lookup *new_lookup(struct resolver *resolver, const struct lookup_request *request,
                                 struct budget *budget)
{
    struct lookup *lookup = budget ? calloc(1, sizeof *lookup) : NULL;
    if (!lookup || !timer_start(resolver, &lookup->timer, TIMER_OF_LOOKUP)) {
        free(lookup);
        return NULL;
    }
    lookup->resolver = resolver;
    lookup->done = request->done;
    lookup->context = request->context;
    lookup->budget = budget;
    budget->references++;
    lookup->started = resolver->now;
    lookup->type = request->type;
    lookup->takes_unchecked = request->takes_unchecked;
    lookup->for_validator = request->for_validator;
    lookup->is_optional = request->is_optional;
    lookup->skips_cache = request->skips_cache;
    name_copy_lower(lookup->name, request->name);
    return lookup;
}

struct lookup *lookup_start(struct resolver *resolver, const struct lookup_request *request,
                            uint64_t now)
{
    resolver_set_time(resolver, now);
    struct budget *budget = budget_new();
    struct lookup *lookup = new_lookup(resolver, request, budget);
    if (lookup) {
        budget->observe = request->observe;
        budget->observer = request->context;
        budget->for_time_server = request->for_time_server;
    }
    budget_release(budget);
    return lookup;
}

struct lookup *lookup_start_subquery(struct task *parent, const struct lookup_request *request)
{
    struct lookup *lookup = new_lookup(parent->resolver, request, parent->budget);
    if (lookup)
        lookup->parent = parent;
    return lookup;
}

void lookup_free(struct lookup *lookup)
{
    if (!lookup)
        return;
    stop_waiting(lookup);
    heap_remove(&lookup->resolver->timers, &lookup->timer.node);
    if (!lookup->parent)
        lookup->budget->observe = NULL;
    chain_release(&lookup->chain);
    budget_release(lookup->budget);
    free(lookup);
}
