#include "replicate/consumer.h"

#include <stdlib.h>

#include "follow/sync.h"
#include "os/clock.h"
#include "os/thread.h"
#include "presentation/name_text.h"

/* A hearth is asked every second, so that no lost NOTIFY leaves the two apart for longer. */
enum {
    POLL_MS = 1000,
    SOON_MS = 20,
    LAST_RETRY_MS = 60000,
    LONGEST_REFRESH_MS = 3600000,
    TOUCH_EVERY_MS = 600000
};

struct consumer {
    struct publisher *publisher;
    consumer_handler *on_followed;
    void *context;
    struct event *timer;
    struct mailbox synced;
    struct list posted;
    struct job job;
    pthread_t thread;
    bool is_busy, has_thread, is_due;
    struct config *config; /* held for the sync */
    struct sync sync;
    uint64_t began_ms;
    struct snapshot *next;
    struct changes changes;

    bool has_asked;
    struct address primary;
    unsigned failures;
    int64_t current_at_ms;
    uint64_t touched_ms, save_failed_ms;
    struct problem failure, save_failure;
};

static const struct snapshot *current(const struct consumer *consumer)
{
    return publisher_current(consumer->publisher);
}

static void *run(void *context)
{
    struct consumer *consumer = context;
    sync_run(&consumer->sync);
    mailbox_post(&consumer->synced, &consumer->posted);
    return NULL;
}

static void start(struct consumer *consumer)
{
    const struct snapshot *snapshot = current(consumer);
    uint64_t now = clock_milliseconds();
    consumer->is_due = consumer->is_busy;
    if (consumer->is_busy || !snapshot->config->follow ||
        publisher_is_stopping(consumer->publisher))
        return;
    consumer->config = config_hold(config_own(snapshot->config));
    consumer->sync = (struct sync){
        .config = consumer->config,
        .old = replica_hold(snapshot->replica),
        .has_mistakes = snapshot->has_followed_mistakes,
        .touches = !consumer->touched_ms || now - consumer->touched_ms >= TOUCH_EVERY_MS,
        .saves_all = consumer->save_failed_ms && now - consumer->save_failed_ms >= LAST_RETRY_MS,
        .problem.what = "no thread could be started"};
    consumer->began_ms = now;
    consumer->is_busy = true;
    consumer->has_thread = thread_start(&consumer->thread, "hearth-follow", run, consumer);
    if (!consumer->has_thread)
        mailbox_post(&consumer->synced, &consumer->posted);
}

static void on_timer(evutil_socket_t fd, short what, void *consumer)
{
    (void)fd, (void)what;
    start(consumer);
}

/* A reload meanwhile may have turned to another catalog, or to none. */
static bool is_wanted(const struct consumer *consumer)
{
    const struct follow_setting *follow = current(consumer)->config->follow;
    return !publisher_is_stopping(consumer->publisher) && follow &&
           current(consumer)->replica == consumer->sync.old &&
           name_equal(follow->catalog.name, consumer->config->follow->catalog.name);
}

static void build(struct job *job)
{
    struct consumer *consumer = CONTAINER_OF(job, struct consumer, job);
    if (is_wanted(consumer))
        consumer->next = composer_follow(publisher_composer(consumer->publisher), current(consumer),
                                         consumer->sync.next);
    if (consumer->next)
        changes_find(&consumer->changes, current(consumer), consumer->next);
}

static void warn_of_differences(const struct snapshot *next, const struct replica *old)
{
    for (size_t i = 0; i < replica_count(next->replica); i++) {
        const struct part *part = replica_at(next->replica, i);
        const struct part *before = replica_find(old, part);
        if (part->list && part->list->missing_library &&
            !(before && before->list && before->list->missing_library))
            log_warning("%s: some of its lines need %s, which is missing here, so this server "
                        "blocks less than the primary",
                        part->name, part->list->missing_library);
        if (*part->name || (before && before->flags == part->flags))
            continue;
        if (catalog_find(&next->files->catalog, part->origin))
            log_warning("%s: this server has a zone of that name, which wins over the primary's",
                        name_display(part->origin).text);
        else if (part->flags & PART_WITHHELD)
            log_warning(
                "%s is not served here: on the primary, its own 'transfer' leaves this server out",
                name_display(part->origin).text);
    }
    if (replica_is_of_hearth(old) && !replica_is_of_hearth(next->replica))
        log_warning("the primary now offers only zones, so its overlays, views and settings no "
                    "longer apply here");
}

static void put_in_service(struct consumer *consumer)
{
    bool has_new_settings = current(consumer)->config != consumer->next->config;
    publisher_publish(consumer->publisher, consumer->next, NULL);
    consumer->on_followed(consumer->context, &consumer->changes);
    log_verbatim(LOG_LEVEL_INFO, buffer_text(&consumer->changes.summary));
    if (has_new_settings)
        log_info("took the settings of %s", address_text(&consumer->sync.from).text);
    warn_of_differences(consumer->next, consumer->sync.old);
}

static void note_saving(struct consumer *consumer)
{
    const struct sync *sync = &consumer->sync;
    if (sync->save_error) {
        problem_describe(
            &consumer->save_failure,
            "cannot keep the primary's data under %.200s: %s; a restart would not have it",
            consumer->config->state, strerror(sync->save_error));
        if (!consumer->save_failed_ms)
            log_warning("%s", consumer->save_failure.what);
    }
    if (sync->save_error || sync->saves_all)
        consumer->save_failed_ms = sync->save_error ? clock_milliseconds() : 0;
    if (sync->touches)
        consumer->touched_ms = clock_milliseconds();
}

/* Each returns the milliseconds from the start of this sync to the next. */
static uint64_t note_success(struct consumer *consumer)
{
    const struct replica *replica = current(consumer)->replica;
    if (consumer->failures)
        log_info("the primary %s is back", address_text(&consumer->primary).text);
    consumer->failures = 0;
    consumer->current_at_ms = (int64_t)clock_milliseconds();
    note_saving(consumer);
    /* The next question tells the primary that the news has been taken. */
    if (replica && replica->catalog)
        return MIN_OF(MAX_OF(soa_refresh(rrset_first(replica->catalog->soa)), 1U) * UINT64_C(1000),
                      (uint64_t)LONGEST_REFRESH_MS);
    return consumer->next && replica_is_whole(replica) ? 0 : POLL_MS;
}

static uint64_t note_failure(struct consumer *consumer)
{
    const struct sync *sync = &consumer->sync;
    struct problem failure;
    problem_describe(&failure, "cannot follow %s: %.330s", address_text(&sync->from).text,
                     sync->problem.what);
    if (!consumer->failures++ ||
        (strcmp(failure.what, consumer->failure.what) != 0 && consumer->failures < 10))
        log_warning("%s%s", failure.what, sync->old ? "; answering from the copy" : "");
    consumer->failure = failure;
    if (!consumer->has_asked)
        consumer->current_at_ms = (int64_t)clock_milliseconds() - (int64_t)sync->copy_age * 1000;
    /* Until a first answer, nothing says that the primary is no hearth. */
    return sync->old && sync->old->catalog
               ? MIN_OF((uint64_t)POLL_MS << MIN_OF(consumer->failures - 1, 8U),
                        (uint64_t)LAST_RETRY_MS)
               : POLL_MS;
}

static void schedule_next(struct consumer *consumer, uint64_t period)
{
    uint64_t spent = clock_milliseconds() - consumer->began_ms;
    uint64_t wait =
        MAX_OF(consumer->is_due ? 0 : period - MIN_OF(period, spent), (uint64_t)SOON_MS);
    event_add(consumer->timer,
              &(struct timeval){(time_t)(wait / 1000), (suseconds_t)(wait % 1000 * 1000)});
}

static void conclude(struct job *job)
{
    struct consumer *consumer = CONTAINER_OF(job, struct consumer, job);
    struct sync *sync = &consumer->sync;
    uint64_t period = 0;
    if (is_wanted(consumer)) {
        if (consumer->next)
            put_in_service(consumer);
        else if (sync->next)
            sync->succeeded = problem_set(&sync->problem, "out of memory");
        consumer->primary = sync->from;
        period = sync->succeeded ? note_success(consumer) : note_failure(consumer);
        consumer->has_asked = true;
    } else {
        snapshot_free(consumer->next);
    }
    consumer->next = NULL;
    consumer->is_busy = false;
    changes_free(&consumer->changes);
    replica_release(sync->next);
    replica_release(sync->old);
    config_release(consumer->config);
    schedule_next(consumer, period);
}

static void join(struct consumer *consumer)
{
    if (consumer->has_thread)
        pthread_join(consumer->thread, NULL);
    consumer->has_thread = false;
}

static void take_result(void *context, struct list *item)
{
    (void)item;
    struct consumer *consumer = context;
    join(consumer);
    if (consumer->sync.next)
        publisher_add_job(consumer->publisher, &consumer->job);
    else
        conclude(&consumer->job);
}

void consumer_configure(struct consumer *consumer)
{
    start(consumer);
}

bool consumer_take_notify(struct consumer *consumer, struct operation *operation)
{
    const struct snapshot *snapshot = current(consumer);
    const struct catalog_entry *entry = operation_zone(operation);
    const struct zone_setting *setting = entry ? snapshot_setting(snapshot, entry->origin) : NULL;
    if (!snapshot->config->follow ||
        (setting && setting->primaries.count && !setting->is_replica) ||
        !operation_sender_among(operation, snapshot->config->follow->catalog.primaries))
        return false;
    operation_finish(operation, RCODE_NOERROR, NULL);
    start(consumer);
    return true;
}

struct consumer_state consumer_state(const struct consumer *consumer)
{
    const struct snapshot *snapshot = current(consumer);
    struct consumer_state state = {snapshot->config->follow->catalog.primaries.items->address,
                                   AGREEMENT_UNKNOWN, 0, NULL};
    if (!consumer->has_asked)
        return state;
    uint64_t age_ms = (uint64_t)((int64_t)clock_milliseconds() - consumer->current_at_ms);
    state.primary = consumer->primary;
    state.age_seconds = age_ms / 1000;
    state.error = consumer->failures ? consumer->failure.what
                  : snapshot->has_followed_mistakes
                      ? "some of its settings cannot be read here; the log names them"
                  : consumer->save_failed_ms ? consumer->save_failure.what
                                             : NULL;
    bool is_fetching = consumer->is_busy && clock_milliseconds() - consumer->began_ms > POLL_MS;
    state.agreement =
        consumer->failures ? AGREEMENT_AWAY
        : is_fetching || snapshot->has_followed_mistakes || !replica_is_whole(snapshot->replica)
            ? AGREEMENT_BEHIND
            : AGREEMENT_AGREES;
    return state;
}

struct consumer *consumer_new(struct event_base *base, struct publisher *publisher,
                              consumer_handler *on_followed, void *context)
{
    struct consumer *consumer = calloc(1, sizeof *consumer);
    if (!consumer)
        return NULL;
    consumer->publisher = publisher;
    consumer->on_followed = on_followed;
    consumer->context = context;
    consumer->job = (struct job){.run = build, .finish = conclude};
    consumer->synced = (struct mailbox){.capacity = 1, .deliver = take_result, .context = consumer};
    consumer->timer = evtimer_new(base, on_timer, consumer);
    if (consumer->timer && mailbox_open(&consumer->synced, base))
        return consumer;
    consumer_free(consumer);
    return NULL;
}

void consumer_free(struct consumer *consumer)
{
    if (!consumer)
        return;
    if (consumer->is_busy)
        consumer->sync.pull.cancelled = consumer->sync.pull.is_hurried = true;
    join(consumer);
    mailbox_close(&consumer->synced);
    if (consumer->timer)
        event_free(consumer->timer);
    free(consumer);
}
