#include "resolve/race.h"

#include "resolve/exchange.h"

/* A burst of names for one zone needs only a few races to find its nearest server. */
enum { WORTH_A_QUERY_MS = 10, QUERIES_BEFORE_MEASURED = 8 };

/* What the open exchanges promise. Both are RESOLVER_NEVER if no measured server is on time. */
struct prospect {
    uint64_t reply_at, overdue_at;
};

static struct prospect find_prospect(struct task *task)
{
    struct prospect best = {RESOLVER_NEVER, RESOLVER_NEVER};
    for (struct list *link = task->exchanges.next; link != &task->exchanges; link = link->next) {
        const struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        const struct server_health *health = exchange_health(exchange);
        if (!health->round_trip || !exchange->timeout_at || exchange->candidate->unusable)
            continue;
        /* TCP follows a truncated reply, which every other server would give too. */
        if (exchange->transport != TRANSPORT_UDP)
            return (struct prospect){0, RESOLVER_NEVER};
        uint64_t overdue_at = exchange->sent + health_overdue_after(health);
        if (overdue_at > task->resolver->now) {
            best.reply_at = MIN_OF(best.reply_at, exchange->sent + health->round_trip / 1000);
            best.overdue_at = MIN_OF(best.overdue_at, overdue_at);
        }
    }
    return best;
}

static bool is_worth_asking(const struct server_health *health, struct prospect prospect,
                            uint64_t now)
{
    if (prospect.reply_at && health_needs_measuring(health, now))
        return true;
    if (!health->round_trip)
        return prospect.reply_at == RESOLVER_NEVER && health->queries < QUERIES_BEFORE_MEASURED;
    return now + health->round_trip / 1000 + WORTH_A_QUERY_MS < prospect.reply_at;
}

static struct candidate *choose_rival(struct task *task, struct prospect prospect)
{
    struct resolver *resolver = task->resolver;
    struct cut *cut = &task->cut;
    struct candidate *best = NULL;
    uint32_t best_cost = UINT32_MAX;
    size_t first = random_below(&resolver->random, (uint32_t)cut->candidate_count);
    for (size_t i = 0; i < cut->candidate_count; i++) {
        struct candidate *candidate = &cut->candidates[(first + i) % cut->candidate_count];
        const struct server_health *health = health_of_candidate(task, candidate);
        if (candidate->tries || candidate->unusable || candidate->needs_rd ||
            !health_is_good(health, cut->zone, resolver->now) ||
            !is_worth_asking(health, prospect, resolver->now))
            continue;
        /* Among equals, one that no other task is measuring tells us more. */
        uint32_t cost = health_cost(health, cut->zone, resolver->now) +
                        !health_needs_measuring(health, resolver->now);
        if (cost < best_cost) {
            best = candidate;
            best_cost = cost;
        }
    }
    return best;
}

uint64_t race_more_servers(struct task *task)
{
    /* The order of a list that the user wrote is kept. */
    bool may_race =
        (task->cut.kind == CUT_ROOT || task->cut.kind == CUT_DELEGATION) && !task->cut.is_local;
    while (may_race && task_may_work_ahead(task) && exchange_any_open(task) &&
           exchange_count(task) < LIMIT_OPEN_QUERIES) {
        struct prospect prospect = find_prospect(task);
        struct candidate *rival = choose_rival(task, prospect);
        if (!rival)
            return prospect.overdue_at;
        uint64_t next_query_at = task->next_query_at;
        exchange_start(task, rival);
        task->next_query_at = MIN_OF(task->next_query_at, next_query_at);
    }
    return RESOLVER_NEVER;
}
