#include "resolve/liveness.h"

#include "resolve/exchange.h"
#include "resolve/task.h"

enum { CHECK_EVERY_MS = 1000 };

void liveness_check(struct task *task, const struct candidate *forwarder)
{
    struct resolver *resolver = task->resolver;
    for (struct list *link = resolver->liveness_checks.next; link != &resolver->liveness_checks;
         link = link->next)
        if (address_equal(&CONTAINER_OF(link, struct task, probe_link)->cut.candidates[0].address,
                          &forwarder->address))
            return;
    /* The type must lead to the same entry of `domains`, which has the name for TLS. */
    const struct domain *domain = settings_find_domain(resolver->settings, task->name, task->type);
    uint16_t type = domain && name_is_wildcard(domain->name) ? TYPE_A
                    : *task->cut.zone                        ? TYPE_SOA
                                                             : TYPE_NS;
    struct budget *budget = budget_new();
    struct task *check = budget ? task_new(resolver, task->cut.zone, type, budget) : NULL;
    budget_release(budget);
    if (!check)
        return;
    check->checks_liveness = true;
    check->cut.candidate_count = 1;
    check->cut.candidates[0] = (struct candidate){
        .address = forwarder->address, .rank = forwarder->rank, .transport = forwarder->transport};
    list_append(&resolver->liveness_checks, &check->probe_link);
}

enum task_next liveness_advance(struct task *check)
{
    struct resolver *resolver = check->resolver;
    struct candidate *forwarder = check->cut.candidates;
    const struct server_health *health =
        health_of(&resolver->health, &forwarder->address, resolver->now);
    if (check->cut.candidate_count && resolver->now < check->next_query_at) {
        timer_set(resolver, &check->timer, check->next_query_at);
        return TASK_WAIT;
    }
    if (!check->cut.candidate_count || (check->begun && health->avoid_until <= resolver->now))
        return TASK_DONE;
    struct exchange plan = {.candidate = forwarder,
                            .transport = forwarder->transport,
                            .edns = health->speaks_edns,
                            .recursion = true};
    exchange_limit_open(check);
    exchange_send(check, plan, check->name, check->type);
    check->begun = true;
    check->next_query_at = resolver->now + CHECK_EVERY_MS;
    timer_set(resolver, &check->timer, check->next_query_at);
    return TASK_WAIT;
}
