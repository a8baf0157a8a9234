#include "resolve/state.h"

#include <stdlib.h>

void resolver_set_time(struct resolver *resolver, uint64_t now)
{
    resolver->now = MAX_OF(resolver->now, now / NS_PER_MS);
    resolver->stamp = MAX_OF(resolver->stamp, now);
}

bool timer_start(struct resolver *resolver, struct timer *timer, enum timer_owner owner)
{
    timer->owner = owner;
    return heap_set(&resolver->timers, &timer->node, resolver->now);
}

void timer_set(struct resolver *resolver, struct timer *timer, uint64_t when)
{
    heap_set(&resolver->timers, &timer->node, when);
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
