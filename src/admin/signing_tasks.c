#include "admin/signing_tasks.h"

#include <stdlib.h>
#include <time.h>

#include "admin/signing_text.h"
#include "answer/local.h"
#include "os/clock.h"
#include "policy/special.h"
#include "presentation/name_text.h"

/* The date can jump, so it is looked at often, and not waited for. */
enum { LOOK_EVERY_SECONDS = 2, ASK_EVERY_SECONDS = 3600, ASK_AGAIN_SECONDS = 60 };

struct signing_tasks {
    struct upstream_driver *upstream;
    struct publisher *publisher;
    struct event *timer;
    struct list checks; /* that wait for the resolver */
    uint32_t asked_at, ask_every, looked_at;
    struct refresh renewal;
    bool has_news;
};

/* One look at a zone's parent. */
struct check {
    struct list link;
    struct signing_tasks *tasks;
    struct control_caller *caller; /* or NULL */
    uint8_t zone[NAME_SIZE];
    bool starts_rollover, has_failed, has_news;
    struct lookup *lookup;
    struct cache_entry *answer; /* held; NULL if there is none, for the reason in `unknown` */
    struct problem unknown, problem;
    struct job job;
    struct snapshot *next;
};

static void free_check(struct check *check)
{
    lookup_free(check->lookup);
    if (check->answer)
        entry_release(check->answer);
    free(check);
}

static void apply(struct job *job)
{
    struct check *check = CONTAINER_OF(job, struct check, job);
    struct publisher *publisher = check->tasks->publisher;
    struct signer *signer = composer_signer(publisher_composer(publisher));
    check->has_failed =
        check->starts_rollover && !signer_start_rollover(signer, check->zone, &check->problem);
    check->has_news = check->answer &&
                      signer_note_parent(signer, check->zone, entry_rrset(check->answer, TYPE_DS));
    /* With no caller, the news of many zones share the next renewal. */
    if (check->caller)
        check->next = composer_change(publisher_composer(publisher), publisher_current(publisher),
                                      NULL, NULL);
}

static void answer_caller(const struct check *check, const struct signing_state *state)
{
    struct control_reply reply = {.status = check->has_failed || !state || !state->is_wanted ||
                                            *state->failure};
    if (!check->has_failed && state && state->is_wanted && state->keys.count)
        signing_write_ds(state, check->answer ? NULL : check->unknown.what, &reply.results);
    if (reply.status) {
        buffer_printf(&reply.messages, "hearth: %s: ", name_display(check->zone).text);
        buffer_add_printable(
            &reply.messages,
            text_of(check->has_failed           ? check->problem.what
                    : state && state->is_wanted ? state->failure
                    : publisher_current(check->tasks->publisher)->config->follow
                        ? "no such zone has 'sign' here; for one that is followed, ask the primary"
                        : "no such zone has 'sign' here; add {name: ZONE, sign: true} under "
                          "'zones', and reload"));
        buffer_add_u8(&reply.messages, '\n');
    }
    control_answer(check->caller, &reply);
}

/* In a rollover the parent is asked as often as its TTL lets its answer change. */
static void conclude(struct job *job)
{
    struct check *check = CONTAINER_OF(job, struct check, job);
    struct signing_tasks *tasks = check->tasks;
    tasks->has_news |= check->has_news && !check->next;
    if (check->next)
        publisher_publish(tasks->publisher, check->next, NULL);
    const struct signing_state *state =
        signing_state_of(&publisher_current(tasks->publisher)->signing, check->zone);
    if (state && state->keys.count == 2 && check->answer)
        tasks->ask_every = MIN_OF(tasks->ask_every, check->answer->ttl);
    if (check->caller)
        answer_caller(check, state);
    free_check(check);
}

static void take_answer(struct check *check, struct cache_entry *entry)
{
    enum extended_error error;
    if (entry && (entry->kind == ENTRY_FAILURE || entry->security == SECURITY_BOGUS)) {
        problem_describe(&check->unknown, "%s", entry_failure(entry, &error));
        check->tasks->ask_every = MIN_OF(check->tasks->ask_every, (uint32_t)ASK_AGAIN_SECONDS);
    } else if (entry) {
        check->answer = entry_hold(entry);
    }
    publisher_add_job(check->tasks->publisher, &check->job);
}

static void on_resolved(struct lookup *lookup, void *context)
{
    struct check *check = context;
    const struct chain *chain = lookup_chain(lookup);
    list_remove(&check->link);
    problem_describe(&check->unknown, "it did not answer in time");
    take_answer(check, chain->count && !lookup_link_is_stale(lookup, 0) ? chain->entries[0] : NULL);
}

static bool has_local_parent(const struct snapshot *snapshot, const uint8_t *zone)
{
    const struct catalog_entry *parent =
        *zone ? catalog_closest(&snapshot->catalog, name_parent(zone)) : NULL;
    return parent && parent->zone && !parent->zone->options.overlay;
}

static void ask_parent(struct check *check)
{
    struct signing_tasks *tasks = check->tasks;
    const struct snapshot *snapshot = publisher_current(tasks->publisher);
    if (has_local_parent(snapshot, check->zone)) {
        struct cache_entry *entry =
            local_entry(snapshot, check->zone, TYPE_DS, clock_milliseconds());
        take_answer(check, entry);
        if (entry)
            entry_release(entry);
        return;
    }
    if (!signing_state_of(&snapshot->signing, check->zone) || !*check->zone ||
        special_find(check->zone))
        problem_describe(&check->unknown, "such a name has no public parent");
    else if (!snapshot->config->resolver_enabled)
        problem_describe(&check->unknown, "the resolver is turned off, so it cannot be asked");
    else
        check->lookup = lookup_start(tasks->upstream->resolver,
                                     &(struct lookup_request){.name = check->zone,
                                                              .type = TYPE_DS,
                                                              .done = on_resolved,
                                                              .context = check,
                                                              .for_validator = true,
                                                              .skips_cache = true},
                                     clock_nanoseconds());
    if (!check->lookup) {
        take_answer(check, NULL);
        return;
    }
    list_append(&tasks->checks, &check->link);
    upstream_wake(tasks->upstream);
}

void signing_tasks_run(struct signing_tasks *tasks, const uint8_t *zone, bool starts_rollover,
                       struct control_caller *caller)
{
    struct check *check = malloc(sizeof *check);
    if (!check && caller)
        control_answer(caller,
                       &(struct control_reply){.status = EXIT_FAILURE, .messages.failed = true});
    if (!check)
        return;
    *check = (struct check){.tasks = tasks,
                            .caller = caller,
                            .starts_rollover = starts_rollover,
                            .has_failed = true,
                            .unknown.what = "out of memory",
                            .problem.what = "the server is stopping",
                            .job = {.run = apply, .finish = conclude}};
    name_copy_lower(check->zone, zone);
    ask_parent(check);
}

static void ask_parents(struct signing_tasks *tasks)
{
    const struct buffer *states = &publisher_current(tasks->publisher)->signing;
    tasks->asked_at = (uint32_t)time(NULL);
    tasks->ask_every = ASK_EVERY_SECONDS;
    for (size_t i = 0; i < BUFFER_COUNT(states, struct signing_state); i++)
        signing_tasks_run(tasks, BUFFER_ITEMS(states, struct signing_state)[i].origin, false, NULL);
}

static struct snapshot *renew(struct composer *composer, const struct snapshot *current)
{
    return composer_change(composer, current, NULL, NULL);
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct signing_tasks *tasks = context;
    const struct buffer *states = &publisher_current(tasks->publisher)->signing;
    uint32_t now = (uint32_t)time(NULL);
    bool is_due = tasks->has_news || now < tasks->looked_at;
    tasks->looked_at = now;
    for (size_t i = 0; i < BUFFER_COUNT(states, struct signing_state); i++) {
        uint32_t due = BUFFER_ITEMS(states, struct signing_state)[i].due;
        is_due |= due && due <= now;
    }
    if (is_due && publisher_refresh(tasks->publisher, &tasks->renewal))
        tasks->has_news = false;
    if (now - tasks->asked_at >= tasks->ask_every && list_is_empty(&tasks->checks))
        ask_parents(tasks);
}

void signing_tasks_configure(struct signing_tasks *tasks)
{
    if (publisher_current(tasks->publisher)->signing.size)
        event_add(tasks->timer, &(struct timeval){.tv_sec = LOOK_EVERY_SECONDS});
    else
        event_del(tasks->timer);
    tasks->looked_at = (uint32_t)time(NULL);
    ask_parents(tasks);
}

struct signing_tasks *signing_tasks_new(struct upstream_driver *upstream,
                                        struct publisher *publisher)
{
    struct signing_tasks *tasks = malloc(sizeof *tasks);
    if (!tasks)
        return NULL;
    *tasks =
        (struct signing_tasks){.upstream = upstream,
                               .publisher = publisher,
                               .timer = event_new(upstream->base, -1, EV_PERSIST, on_timer, tasks),
                               .renewal.compose = renew};
    list_init(&tasks->checks);
    if (tasks->timer)
        return tasks;
    free(tasks);
    return NULL;
}

void signing_tasks_free(struct signing_tasks *tasks)
{
    if (!tasks)
        return;
    while (!list_is_empty(&tasks->checks))
        free_check(CONTAINER_OF(list_pop(&tasks->checks), struct check, link));
    event_free(tasks->timer);
    free(tasks);
}
