#include "resolve/selection.h"

#include <inttypes.h>

#include "os/log.h"
#include "presentation/name_text.h"
#include "resolve/exchange.h"
#include "resolve/liveness.h"
#include "resolve/steps.h"
#include "resolve/task.h"

enum {
    /* Three of each form of the query (RFC 9520): with EDNS and without; and one over TCP. */
    MAX_TRIES = 7,
    TRY_COST_MS = 100000,
    JITTER_SHARE = 16,
    AVOIDED_COST = 1000,
    SLOW_TRIES = 3,
    MAX_SLOWER_IN_A_ROW = 3,
};

static bool can_ask(struct task *task, const struct candidate *candidate,
                    const struct server_health *health)
{
    if (candidate->unusable || candidate->tries >= MAX_TRIES ||
        ((is_encrypted(candidate) || candidate->needs_tcp) &&
         candidate->stream_tries >= LIMIT_STREAM_TRIES))
        return false;
    /* A forwarder is the only way out, so each name gets one try of it. */
    if (health_allows_query(health, task->resolver->now) ||
        (candidate->recursive && !candidate->tries))
        return true;
    if (!candidate->tries)
        task_set_error(task, EDE_NO_REACHABLE_AUTHORITY, "%s (for %s) has stopped answering",
                       address_text(&candidate->address).text, name_display(task->cut.zone).text);
    return false;
}

/* A forwarder that is only slow keeps its place for several tries, unless its own upstream seems
 * to be gone. */
static uint32_t rounds_tried(const struct candidate *candidate, const struct server_health *health)
{
    return candidate->is_slow && health->slower_in_a_row < MAX_SLOWER_IN_A_ROW
               ? candidate->tries / SLOW_TRIES
               : candidate->tries;
}

/* A user's list is in order of preference; among other servers, equals share the load. */
static uint32_t cost_of(struct task *task, const struct candidate *candidate,
                        const struct server_health *health)
{
    struct resolver *resolver = task->resolver;
    if (candidate->recursive)
        return candidate->rank + (health->avoid_until > resolver->now ? (uint32_t)AVOIDED_COST : 0);
    uint32_t cost = health_cost(health, task->cut.zone, resolver->now);
    return cost + random_below(&resolver->random, 2 + cost / JITTER_SHARE);
}

/* People list a filtering forwarder first, so passing it over may unblock names. A fall from TLS to
 * clear text has its own warning. */
static void warn_of_failover(struct task *task, const struct candidate *preferred,
                             const struct candidate *chosen)
{
    struct resolver *resolver = task->resolver;
    if ((!is_encrypted(preferred) || is_encrypted(chosen)) && preferred->rank != chosen->rank &&
        log_is_due(&resolver->next_failover_warning, resolver->now))
        log_warning("the forwarder %s is not answering, so queries go to %s until it is back",
                    address_text(&preferred->address).text, address_text(&chosen->address).text);
}

struct candidate *selection_choose(struct task *task, bool untried_only)
{
    struct candidate *best = NULL;
    uint32_t best_cost = UINT32_MAX;
    for (size_t i = 0; i < task->cut.candidate_count; i++) {
        struct candidate *candidate = &task->cut.candidates[i];
        const struct server_health *health = health_of_candidate(task, candidate);
        uint32_t rounds = rounds_tried(candidate, health);
        if ((untried_only && rounds) || !can_ask(task, candidate, health))
            continue;
        uint32_t cost = cost_of(task, candidate, health) + rounds * TRY_COST_MS;
        if (cost < best_cost) {
            best = candidate;
            best_cost = cost;
        }
    }
    /* A forwarder that is passed over is checked, so that it gets its place back as soon as it
     * returns. */
    for (const struct candidate *preferred = task->cut.candidates; best && preferred < best;
         preferred++) {
        if (preferred->recursive &&
            health_of_candidate(task, preferred)->avoid_until > task->resolver->now) {
            liveness_check(task, preferred);
            warn_of_failover(task, preferred, best);
        }
    }
    return best;
}

static void note_timeout(struct task *task, struct exchange *exchange)
{
    uint64_t now = task->resolver->now;
    struct candidate *candidate = exchange->candidate;
    struct server_health *health = health_of_candidate(task, candidate);
    bool was_down = health_is_down(health, exchange->sent);
    exchange_note_timeout(exchange);
    candidate->is_slow = candidate->recursive && health->last_reply > exchange->sent;
    candidate->unusable = candidate->recursive && was_down;
    task_set_error(task, EDE_NO_REACHABLE_AUTHORITY,
                   candidate->unusable ? "%s (for %s) has stopped answering"
                                       : "no reply from %s (for %s)",
                   address_text(&candidate->address).text, name_display(task->cut.zone).text);
    task_report(task, "  %s within %" PRIu64 " ms", task->reason, now - exchange->sent);
}

void selection_note_timeouts(struct task *task)
{
    uint64_t now = task->resolver->now;
    for (struct list *link = task->exchanges.next; link != &task->exchanges; link = link->next) {
        struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        if (exchange->check_at && exchange->check_at <= now) {
            exchange->check_at = 0;
            if (health_of_candidate(task, exchange->candidate)->last_reply <= exchange->sent)
                liveness_check(task, exchange->candidate);
        }
        if (exchange->timeout_at && exchange->timeout_at <= now && !exchange->candidate->unusable)
            note_timeout(task, exchange);
    }
}
