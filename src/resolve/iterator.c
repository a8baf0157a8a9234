#include "resolve/iterator.h"

#include "presentation/name_text.h"
#include "resolve/cut.h"
#include "resolve/exchange.h"
#include "resolve/glueless.h"
#include "resolve/key_prefetch.h"
#include "resolve/loop.h"
#include "resolve/race.h"
#include "resolve/selection.h"
#include "resolve/shared_lookup.h"
#include "resolve/steps.h"
#include "resolve/task.h"

enum {
    SINGLE_LABEL_STEPS = 4,
    MINIMISED_TIMEOUTS = 3,
    SUBQUERY_WAIT_MS = 800,
    AUTHORITY_WAIT_MS = 1500,
    FORWARDER_POLL_MS = 5
};

/* The name with one step more than `known` (RFC 9156, section 2.3). */
static const uint8_t *step_below(const struct task *task, const uint8_t *known)
{
    size_t labels = name_labels(known);
    size_t missing = name_labels(task->name) - labels;
    size_t steps_left = LIMIT_MINIMISED_STEPS - (size_t)task->minimised_steps;
    const struct cache_entry *delegation = task->cut.delegation;
    if (steps_left <= 1 ||
        (delegation && delegation->has_deep_names && labels > name_labels(task->cut.zone)))
        return task->name;
    size_t more =
        task->minimised_steps < SINGLE_LABEL_STEPS ? 1 : MAX_OF(missing / steps_left, (size_t)1);
    const uint8_t *name = name_suffix(task->name, labels + more);
    /* Service labels are no boundary of trust. */
    return *name && name[1] == '_' ? task->name : name;
}

static bool need_not_ask(struct task *task, const uint8_t *name)
{
    struct resolver *resolver = task->resolver;
    /* What a router says of a single label is no word on the top level of that name. */
    const struct domain *domain = settings_find_domain(resolver->settings, name, TYPE_A);
    if (domain && name_is_wildcard(domain->name))
        return false;
    return cache_find_answer(resolver->cache, name, TYPE_A, resolver->now, true) ||
           resolver_is_local(resolver, name, TYPE_A);
}

static void choose_name(struct task *task, const uint8_t *known)
{
    bool minimise = task->minimising && !task->cut.is_local;
    for (size_t i = 0; i < task->cut.candidate_count; i++)
        minimise &= !task->cut.candidates[i].recursive;
    task->asked = minimise ? step_below(task, known) : task->name;
    while (!task_asks_in_full(task) && need_not_ask(task, task->asked))
        task->asked = step_below(task, task->asked);
    if (!task_asks_in_full(task))
        task->minimised_steps++;
    task->next_query_at = 0;
}

void iterator_next_name(struct task *task, bool minimising)
{
    for (struct task *follower; (follower = shared_lookup_take_follower(task));)
        iterator_next_name(follower, minimising);
    shared_lookup_leave(task);
    exchange_abandon_all(task);
    for (size_t i = 0; i < task->cut.candidate_count; i++) {
        struct candidate *candidate = &task->cut.candidates[i];
        candidate->tries = candidate->stream_tries = 0;
        candidate->unusable &= !candidate->rejects_minimised;
        candidate->rejects_minimised = false;
    }
    task->minimising = minimising;
    choose_name(task, task->asked);
    task_wake(task);
}

/* A zone that has answered for a name several labels down is no registry, so once a first label has
 * proved to be no cut, more steps would only show the same server the same name. */
void iterator_note_answer(struct task *task, const struct cache_entry *answer)
{
    size_t labels = name_labels(task->cut.zone);
    if (task->cut.kind == CUT_DELEGATION && labels > 1 && answer->kind <= ENTRY_ALIAS &&
        name_labels(task->asked) > labels + 1)
        task->cut.delegation->has_deep_names = true;
}

static void enter_cut(struct task *task)
{
    task_set_error(task, EDE_NO_REACHABLE_AUTHORITY, "no server of %s has a usable address",
                   name_display(task->cut.zone).text);
    if (!task->cut.candidate_count &&
        (task->cut.kind == CUT_FORWARD || task->cut.kind == CUT_DOMAIN))
        task_set_error(task, EDE_NO_REACHABLE_AUTHORITY,
                       "the address of the forwarder could not be looked up; the log says why");
    choose_name(task, task->cut.zone);
    key_prefetch_start(task);
}

void iterator_follow_referral(struct task *task, struct cache_entry *delegation)
{
    for (struct task *follower; (follower = shared_lookup_take_follower(task));)
        iterator_follow_referral(follower, delegation);
    glueless_share_glue(task, delegation);
    cut_open_delegation(task, delegation, task->cut.allows_loopback);
    enter_cut(task);
    task_wake(task);
}

/* Starts at the closest cut above `name`. False if a local zone has answered instead. */
static bool begin(struct task *task, const uint8_t *name)
{
    struct cache_entry *local = resolver_local(task->resolver, task->name, task->type);
    if (local && local->kind != ENTRY_DELEGATION && task->for_validator) {
        entry_release(local);
        local = NULL;
    }
    bool answered = local && local->kind != ENTRY_DELEGATION; /* by a zone added since */
    if (answered) {
        chain_copy(&task->answer, &(struct chain){{local}, 1});
    } else {
        task->begun = true;
        task->minimising = !task->resolver->settings->asks_in_full;
        task->minimised_steps = 0;
        cut_open_closest(task, name, local);
        if (task->cut.from_cache)
            task_report(task, "The servers of %s are known already",
                        name_display(task->cut.zone).text);
        enter_cut(task);
    }
    entry_release(local);
    return !answered;
}

static bool ask_one(struct task *task, bool untried_only)
{
    for (struct candidate *candidate;
         task_may_query(task) && (candidate = selection_choose(task, untried_only));)
        if (exchange_start(task, candidate))
            return true;
    return false;
}

/* True if every address has failed, or been silent twice. */
static bool needs_last_resort(const struct task *task)
{
    for (size_t i = 0; i < task->cut.candidate_count; i++)
        if (!task->cut.candidates[i].unusable && task->cut.candidates[i].tries < 2)
            return false;
    return true;
}

/* Some servers refuse, or drop, a name that is not a whole one of theirs. */
static bool should_stop_minimising(const struct task *task)
{
    if (task_asks_in_full(task))
        return false;
    bool rejects_minimised = false;
    bool may_answer = false;
    for (size_t i = 0; i < task->cut.candidate_count; i++) {
        const struct candidate *candidate = &task->cut.candidates[i];
        if (!candidate->unusable && candidate->tries >= MINIMISED_TIMEOUTS)
            return true;
        rejects_minimised |= candidate->rejects_minimised;
        may_answer |= !candidate->unusable;
    }
    return rejects_minimised && !may_answer;
}

/* A cache that is listed as a name server ranks below any authority (RFC 2181, 5.4.1). */
static bool awaits_authority(const struct task *task)
{
    for (size_t i = 0; i < task->cut.candidate_count; i++)
        if (!task->cut.candidates[i].unusable && !task->cut.candidates[i].needs_rd)
            return false;
    return glueless_is_busy(task) &&
           task->resolver->now + LIMIT_DEADLINE_MS < task->deadline + AUTHORITY_WAIT_MS;
}

static bool ask_untried(struct task *task)
{
    if (ask_one(task, true))
        return true;
    cut_add_child_servers(task);
    if (needs_last_resort(task))
        glueless_add_parent_glue(task);
    return ask_one(task, true);
}

static void ask_more(struct task *task)
{
    uint64_t now = task->resolver->now;
    if (should_stop_minimising(task))
        iterator_next_name(task, false);
    glueless_look_ahead(task);
    if (ask_untried(task))
        return;
    glueless_look_up(task, needs_last_resort(task));
    if (ask_one(task, true))
        return;
    task->next_query_at = exchange_next_timeout(task);
    if (task->next_query_at != RESOLVER_NEVER)
        return;
    if (!awaits_authority(task) && ask_one(task, false))
        return;
    if (!glueless_is_busy(task))
        glueless_look_up(task, true);
    glueless_add_parent_glue(task);
    if (!ask_one(task, true))
        task->next_query_at = glueless_is_busy(task) ? now + SUBQUERY_WAIT_MS : task->deadline;
}

/* A cached delegation whose servers all turn us away may have changed at the parent. */
static bool should_go_back_up(const struct task *task)
{
    const struct cut *cut = &task->cut;
    for (size_t i = 0; i < cut->candidate_count; i++)
        if (!cut->candidates[i].unusable)
            return false;
    return cut->from_cache && !task->went_back_up &&
           task->resolver->now - cut->delegation->stored_ms > LIMIT_FAILURE_TTL * UINT64_C(1000);
}

static enum task_next run_out_of_servers(struct task *task)
{
    if (!task->budget->queries) {
        task_set_error(task, EDE_OTHER, "gave up after %d upstream queries",
                       LIMIT_UPSTREAM_QUERIES);
    } else if (should_go_back_up(task)) {
        uint8_t above[NAME_SIZE];
        name_copy(above, name_parent(task->cut.zone));
        task->went_back_up = true;
        if (!begin(task, above))
            return TASK_DONE;
        task_wake(task);
        return TASK_WAIT;
    }
    return TASK_FAILED;
}

enum task_next iterator_advance(struct task *task)
{
    struct resolver *resolver = task->resolver;
    if (!task->begun && cut_awaits_forwarder(task)) {
        timer_set(resolver, &task->timer, resolver->now + FORWARDER_POLL_MS);
        return TASK_WAIT;
    }
    if (!task->begun &&
        !begin(task, task->type == TYPE_DS && *task->name ? name_parent(task->name) : task->name))
        return TASK_DONE;
    selection_note_timeouts(task);
    if (resolver->now >= task->deadline)
        return TASK_FAILED;
    loop_probe_if_suspect(task);
    const struct task *owner = shared_lookup_join(task);
    if (owner) {
        task_set_error(task, owner->error, "%s", owner->reason);
        timer_set(resolver, &task->timer,
                  MIN_OF(MAX_OF(owner->next_query_at, resolver->now) + 1, task->deadline));
        return TASK_WAIT;
    }
    if (resolver->now >= task->next_query_at ||
        (!exchange_any_open(task) && !glueless_is_busy(task)))
        ask_more(task);
    if (!exchange_any_open(task) && !glueless_is_busy(task))
        return run_out_of_servers(task);
    uint64_t race_at = race_more_servers(task);
    timer_set(resolver, &task->timer, MIN_OF(race_at, exchange_next_time(task)));
    return TASK_WAIT;
}
