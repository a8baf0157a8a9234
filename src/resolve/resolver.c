#include "resolve/resolver.h"

#include <stdlib.h>

#include "os/clock.h"
#include "os/log.h"
#include "resolve/cut.h"
#include "resolve/exchange.h"
#include "resolve/iterator.h"
#include "resolve/liveness.h"
#include "resolve/priming.h"
#include "resolve/receive.h"
#include "resolve/task.h"
#include "resolve/validate.h"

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
    resolver->cookie_secret =
        (struct hash_key){{random_next(&resolver->random), random_next(&resolver->random)}};
    list_init(&resolver->tasks);
    list_init(&resolver->orphans);
    list_init(&resolver->probes);
    list_init(&resolver->shared_lookups);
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
    /* Once no task has subqueries, none has waiters, and they can go in any order. */
    for (struct list *link = resolver->tasks.next; link != &resolver->tasks; link = link->next)
        cut_close(CONTAINER_OF(link, struct task, link));
    while (!list_is_empty(&resolver->tasks))
        task_free(CONTAINER_OF(list_pop(&resolver->tasks), struct task, link));
    while (!list_is_empty(&resolver->orphans))
        exchange_close(CONTAINER_OF(list_pop(&resolver->orphans), struct exchange, link));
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
        if (!test(task->name, context))
            continue;
        cut_close(task);
        task->begun = false;
        chain_release(&task->validation.bogus);
        task_wake(task);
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
        resolver->warms_up = false;
        resolver->warned_of_stripping = false;
    }
}

static bool depends_on_date(const struct cache_entry *entry, const void *context)
{
    (void)context;
    return entry->security >= SECURITY_BOGUS || entry->is_restored;
}

void resolver_set_date(struct resolver *resolver, uint32_t date, uint64_t now)
{
    resolver_set_time(resolver, now);
    int64_t drift =
        (int64_t)date - resolver->date - (int64_t)((resolver->now - resolver->date_set_at) / 1000);
    bool knew_date = resolver_knows_date(resolver);
    resolver->date = date;
    resolver->date_set_at = resolver->now;
    if (drift > CLOCK_JUMP_SECONDS || drift < -CLOCK_JUMP_SECONDS ||
        knew_date != resolver_knows_date(resolver))
        cache_drop_if(resolver->cache, depends_on_date, NULL);
    bool is_unset = resolver->settings->anchors && !resolver_knows_date(resolver);
    if (is_unset && !resolver->warned_of_clock)
        log_warning("the clock is not set, so DNSSEC leaves out the check of time and marks no "
                    "answer as secure until it is");
    else if (!is_unset && resolver->warned_of_clock)
        log_info("the clock is set; answers from before have been dropped");
    resolver->warned_of_clock = is_unset;
}

static void answer_with_error(struct task *task)
{
    struct cache_entry *failure =
        entry_of_failure(task->name, task->type, task->error, task->reason, task->resolver->now);
    task->answer = (struct chain){{failure}, failure != NULL};
    /* A subquery may fail only for want of its client's budget, which says nothing of the name. */
    if (failure && task->for_client)
        resolver_store(task->resolver, failure, false);
}

static void hand_over(struct task *task, const struct chain *links)
{
    while (!list_is_empty(&task->waiters))
        lookup_take(CONTAINER_OF(list_pop(&task->waiters), struct lookup, waiting), links);
}

/* A browser asks for three types at once. Aliases that lead out of the server's data are the same
 * for each, so the first reply serves them all. */
static void share_aliases(const struct task *task)
{
    static const uint16_t types[] = {TYPE_A, TYPE_AAAA, TYPE_HTTPS};
    const struct chain *links = &task->answer;
    const struct cache_entry *last = links->count ? links->entries[links->count - 1] : NULL;
    if (!last || last->kind != ENTRY_ALIAS || task->type == TYPE_CNAME || task->type == TYPE_ANY ||
        task->for_validator || last->security == SECURITY_UNCHECKED ||
        last->security == SECURITY_BOGUS)
        return;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        struct task *sibling = task_find(task->resolver, task->name, types[i]);
        if (sibling && sibling != task && !sibling->budget->observe) {
            hand_over(sibling, links);
            task_drop_if_unwanted(sibling);
        }
    }
}

/* Tasks end only here, once their step has returned, so no step is left with a freed one. */
static void conclude(struct task *task, enum task_next next)
{
    if (next == TASK_WAIT)
        return;
    if (next == TASK_FAILED && validate_settle_for_bogus(task) == TASK_FAILED)
        answer_with_error(task);
    hand_over(task, &task->answer);
    share_aliases(task);
    cut_close(task);
    task_free(task);
}

static enum task_next take_step(struct task *task)
{
    enum task_next next;
    if (task->checks_liveness)
        return liveness_advance(task);
    if (!task_is_wanted(task))
        return TASK_DONE;
    if (!task->begun && !task_is_validating(task) && validate_referred_ds(task, &next))
        return next;
    if (task_is_validating(task) && task->resolver->now < task->deadline)
        return validate_resume(task);
    return iterator_advance(task);
}

static void fire(struct timer *timer)
{
    if (timer->owner == TIMER_OF_LOOKUP) {
        lookup_advance(CONTAINER_OF(timer, struct lookup, timer));
        return;
    }
    if (timer->owner == TIMER_OF_ORPHAN) {
        struct exchange *orphan = CONTAINER_OF(timer, struct exchange, timer);
        exchange_note_timeout(orphan);
        exchange_close(orphan);
        return;
    }
    struct task *task = CONTAINER_OF(timer, struct task, timer);
    conclude(task, take_step(task));
}

uint64_t resolver_run(struct resolver *resolver, uint64_t now)
{
    resolver_set_time(resolver, now);
    const struct heap_item *first;
    while ((first = heap_first(&resolver->timers)) && first->key <= resolver->now) {
        struct timer *timer = CONTAINER_OF(first->node, struct timer, node);
        timer_set(resolver, timer, RESOLVER_NEVER);
        fire(timer);
    }
    return first && first->key != RESOLVER_NEVER ? first->key * NS_PER_MS : RESOLVER_NEVER;
}

bool resolver_receive(struct exchange *exchange, const uint8_t *wire, size_t size, uint64_t now)
{
    struct task *task = exchange->task;
    struct message reply;
    resolver_set_time(exchange->resolver, now);
    message_parse(&reply, wire, size);
    bool matches = receive_matches(exchange, &reply) && receive_has_right_cookie(exchange, &reply);
    if (matches && task)
        conclude(task, receive_reply(exchange, &reply));
    else if (matches)
        receive_for_orphan(exchange);
    message_free(&reply);
    return matches;
}

void resolver_give_up(struct exchange *exchange, const char *why, uint64_t now)
{
    resolver_set_time(exchange->resolver, now);
    receive_error(exchange, why);
}

void resolver_note_close(struct exchange *exchange, uint64_t now)
{
    resolver_set_time(exchange->resolver, now);
    receive_close(exchange);
}

void resolver_refresh(struct resolver *resolver, const uint8_t *name, uint16_t type, uint64_t now)
{
    resolver_set_time(resolver, now);
    task_prefetch(resolver, name, type);
}

void resolver_warm_up(struct resolver *resolver, uint64_t now)
{
    resolver_set_time(resolver, now);
    priming_warm_up(resolver);
}

struct health_table *resolver_health(struct resolver *resolver)
{
    return &resolver->health;
}
