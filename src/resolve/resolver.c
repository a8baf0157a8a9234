#include "resolve/resolver.h"

#include <stdlib.h>

#include "base/log.h"
#include "resolve/state.h"
#include "resolve/time_server.h"

enum { NS_PER_MS = 1000000 };

struct resolver *resolver_new(struct resolver_host host, struct cache *cache,
                              const struct resolver_settings *settings, struct hash_key key)
{
    struct resolver *resolver = calloc(1, sizeof *resolver);
    if (!resolver)
        return NULL;
    resolver->host = host;
    resolver->cache = cache;
    resolver->settings = settings;
    resolver->random.key = key;
    resolver->key =
        (struct hash_key){{random_next(&resolver->random), random_next(&resolver->random)}};
    list_init(&resolver->tasks);
    list_init(&resolver->probes);
    list_init(&resolver->leaders);
    list_init(&resolver->liveness_checks);
    if (health_init(&resolver->health, resolver->key))
        return resolver;
    free(resolver);
    return NULL;
}

void resolver_free(struct resolver *resolver)
{
    if (!resolver)
        return;
    /* Once no task has helpers, none has waiters, and they can go in any order. */
    for (struct list *link = resolver->tasks.next; link != &resolver->tasks; link = link->next)
        task_leave_cut(CONTAINER_OF(link, struct task, link));
    while (!list_is_empty(&resolver->tasks))
        task_free(CONTAINER_OF(list_pop(&resolver->tasks), struct task, link));
    heap_free(&resolver->timers);
    health_free(&resolver->health);
    free(resolver);
}

struct name_test {
    bool (*test)(const uint8_t *name, const void *context);
    const void *context;
};

static bool test_entry(const struct cache_entry *entry, const void *context)
{
    const struct name_test *test = context;
    return test->test(entry_name(entry), test->context);
}

size_t resolver_forget(struct resolver *resolver,
                       bool (*test)(const uint8_t *name, const void *context), const void *context)
{
    for (struct list *link = resolver->tasks.next; link != &resolver->tasks; link = link->next) {
        struct task *task = CONTAINER_OF(link, struct task, link);
        if (test(task->name, context))
            task_restart(task);
    }
    return cache_drop_if(resolver->cache, test_entry, &(struct name_test){test, context});
}

struct change {
    const struct resolver_settings *before, *after;
};

static bool is_rerouted(const uint8_t *name, const void *context)
{
    const struct change *change = context;
    return !settings_route_alike(change->before, change->after, name) ||
           !settings_trust_alike(change->before, change->after, name);
}

void resolver_configure(struct resolver *resolver, const struct resolver_settings *settings)
{
    struct change change = {resolver->settings, settings};
    resolver->settings = settings;
    if (settings_alike(change.before, settings))
        return;
    resolver_forget(resolver, is_rerouted, &change);
    if (is_rerouted(NAME_ROOT, &change)) {
        memset(resolver->start_is_recursive, 0, sizeof resolver->start_is_recursive);
        resolver->next_priming = 0;
        resolver->warned_of_stripping = false;
    }
}

void resolver_set_time(struct resolver *resolver, uint64_t now)
{
    resolver->now = MAX_OF(resolver->now, now / NS_PER_MS);
    resolver->stamp = MAX_OF(resolver->stamp, now);
}

static bool depends_on_date(const struct cache_entry *entry, const void *context)
{
    (void)context;
    return entry->security >= SECURITY_BOGUS;
}

void resolver_set_date(struct resolver *resolver, uint32_t date, uint64_t now)
{
    enum { JUMP_SECONDS = 60 };
    resolver_set_time(resolver, now);
    int64_t drift =
        (int64_t)date - resolver->date - (int64_t)((resolver->now - resolver->date_set_at) / 1000);
    bool knew_date = resolver_knows_date(resolver);
    resolver->date = date;
    resolver->date_set_at = resolver->now;
    if (drift > JUMP_SECONDS || drift < -JUMP_SECONDS || knew_date != resolver_knows_date(resolver))
        cache_drop_if(resolver->cache, depends_on_date, NULL);
    bool is_unset = resolver->settings->anchors && !resolver_knows_date(resolver);
    if (is_unset && !resolver->warned_of_clock)
        log_warning("the clock is not set, so DNSSEC leaves out the check of time and marks no "
                    "answer as secure until it is");
    else if (!is_unset && resolver->warned_of_clock)
        log_info("the clock is set; answers from before have been dropped");
    resolver->warned_of_clock = is_unset;
}

bool timer_start(struct resolver *resolver, struct timer *timer, void (*fire)(struct timer *timer))
{
    timer->fire = fire;
    return heap_set(&resolver->timers, &timer->node, resolver->now);
}

void timer_set(struct resolver *resolver, struct timer *timer, uint64_t when)
{
    heap_set(&resolver->timers, &timer->node, when);
}

uint64_t resolver_run(struct resolver *resolver, uint64_t now)
{
    resolver_set_time(resolver, now);
    const struct heap_item *first;
    while ((first = heap_first(&resolver->timers)) && first->key <= resolver->now) {
        struct timer *timer = CONTAINER_OF(first->node, struct timer, node);
        timer_set(resolver, timer, RESOLVER_NEVER);
        timer->fire(timer);
    }
    return first && first->key != RESOLVER_NEVER ? first->key * NS_PER_MS : RESOLVER_NEVER;
}

void resolver_store(struct resolver *resolver, struct cache_entry *entry, bool for_client)
{
    /* What has not passed a check never displaces what has. */
    if (entry->kind < ENTRY_FAILURE &&
        (entry->security == SECURITY_UNCHECKED || entry->security == SECURITY_BOGUS)) {
        const struct cache_entry *known = cache_find_answer(resolver->cache, entry_name(entry),
                                                            entry->type, resolver->now, false);
        if (known && (known->security != SECURITY_BOGUS || entry->security == SECURITY_UNCHECKED))
            return;
    }
    entry->for_client = for_client;
    cache_store(resolver->cache, entry, ++resolver->stamp);
}

struct cache_entry *resolver_local(struct resolver *resolver, const uint8_t *name, uint16_t type)
{
    return resolver->host.local
               ? resolver->host.local(resolver->host.context, name, type, resolver->now)
               : NULL;
}

bool resolver_is_local(struct resolver *resolver, const uint8_t *name, uint16_t type)
{
    struct cache_entry *entry = resolver_local(resolver, name, type);
    bool answered = entry && entry->kind != ENTRY_DELEGATION;
    entry_release(entry);
    return answered;
}

struct budget *budget_new(void)
{
    struct budget *budget = malloc(sizeof *budget);
    if (budget)
        *budget = (struct budget){
            .references = 1, .queries = LIMIT_UPSTREAM_QUERIES, .lookups = LIMIT_GLUELESS_LOOKUPS};
    return budget;
}

void budget_release(struct budget *budget)
{
    if (budget && !--budget->references)
        free(budget);
}

void resolver_refresh(struct resolver *resolver, const uint8_t *name, uint16_t type, uint64_t now)
{
    resolver_set_time(resolver, now);
    if (task_find(resolver, name, type))
        return;
    struct budget *budget = budget_new();
    struct task *task = budget ? task_new(resolver, name, type, budget) : NULL;
    budget_release(budget);
    if (task) {
        task->for_client = task->wants_check = *name || type != TYPE_NS;
        task->budget->for_time_server = is_time_server(name);
        task_leave_unattended(task);
    }
}

const struct health_table *resolver_health(const struct resolver *resolver)
{
    return &resolver->health;
}
