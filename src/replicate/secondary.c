#include "replicate/secondary.h"

#include <stdlib.h>

#include "os/clock.h"
#include "os/thread.h"
#include "presentation/name_text.h"
#include "xfer/pull.h"

enum { MAX_PULLS = 4, FIRST_RETRY_SECONDS = 1, MAX_FIRST_RETRY_SECONDS = 300 };

struct secondaries {
    struct event_base *base;
    struct publisher *publisher;
    struct list zones;     /* of struct secondary */
    struct mailbox pulled; /* those whose thread has ended */
};

struct secondary {
    struct list link, posted;
    struct job job;
    struct snapshot *next; /* with what the pull has changed */
    struct secondaries *owner;
    struct event *timer;
    uint8_t origin[NAME_SIZE];
    uint64_t expires_ms; /* 0: not known until the first pull has ended */
    unsigned failures;
    uint32_t max_backoff_seconds; /* with no copy of the zone; the last copy's SOA retry time */
    bool is_due, is_pulling, has_thread;
    struct address notifier; /* the one host whose NOTIFY has made it due; or size 0 */
    pthread_t thread;
    struct config *config; /* held for the pull */
    struct pull pull;
    struct problem failure;
};

static struct secondary *find(const struct secondaries *secondaries, const uint8_t *origin)
{
    for (struct list *link = secondaries->zones.next; link != &secondaries->zones;
         link = link->next)
        if (name_equal(CONTAINER_OF(link, struct secondary, link)->origin, origin))
            return CONTAINER_OF(link, struct secondary, link);
    return NULL;
}

const char *secondaries_failure(const struct secondaries *secondaries, const uint8_t *origin)
{
    const struct secondary *secondary = find(secondaries, origin);
    return secondary && secondary->failures ? secondary->failure.what : NULL;
}

static bool is_secondary(const struct snapshot *snapshot, const uint8_t *origin)
{
    const struct zone_setting *setting = snapshot_setting(snapshot, origin);
    return setting->primaries.count && !setting->is_replica;
}

/* NULL once it is no longer a secondary zone. */
static const struct catalog_entry *source_of(const struct secondary *secondary)
{
    const struct snapshot *snapshot = publisher_current(secondary->owner->publisher);
    return !publisher_is_stopping(secondary->owner->publisher) &&
                   is_secondary(snapshot, secondary->origin)
               ? catalog_find(&snapshot->sources, secondary->origin)
               : NULL;
}

static void free_secondary(struct secondary *secondary)
{
    list_remove(&secondary->link);
    if (secondary->timer)
        event_free(secondary->timer);
    free(secondary);
}

static void *run_pull(void *context)
{
    struct secondary *secondary = context;
    pull_run(&secondary->pull);
    mailbox_post(&secondary->owner->pulled, &secondary->posted);
    return NULL;
}

static void start_pull(struct secondary *secondary, const struct catalog_entry *source)
{
    secondary->config = config_hold(publisher_current(secondary->owner->publisher)->config);
    secondary->pull = (struct pull){.config = secondary->config,
                                    .setting = source->setting,
                                    .origin = secondary->origin,
                                    .old = zone_hold(source->zone),
                                    .notifier = secondary->notifier,
                                    .problem.what = "no thread could be started"};
    secondary->is_due = false;
    secondary->is_pulling = true;
    secondary->has_thread = thread_start(&secondary->thread, "hearth-xfer", run_pull, secondary);
    if (!secondary->has_thread)
        mailbox_post(&secondary->owner->pulled, &secondary->posted);
}

static void start_due_pulls(struct secondaries *secondaries)
{
    size_t busy = 0;
    for (struct list *link = secondaries->zones.next; link != &secondaries->zones;
         link = link->next)
        busy += CONTAINER_OF(link, struct secondary, link)->is_pulling;
    for (struct list *link = secondaries->zones.next;
         link != &secondaries->zones && busy < MAX_PULLS; link = link->next) {
        struct secondary *secondary = CONTAINER_OF(link, struct secondary, link);
        const struct catalog_entry *source =
            secondary->is_due && !secondary->is_pulling ? source_of(secondary) : NULL;
        if (source) {
            start_pull(secondary, source);
            busy++;
        }
    }
}

static void make_due(struct secondary *secondary, struct address notifier)
{
    bool has_one_cause = !secondary->is_due || address_equal(&notifier, &secondary->notifier);
    secondary->notifier = has_one_cause ? notifier : (struct address){0};
    secondary->is_due = true;
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct secondary *secondary = context;
    make_due(secondary, (struct address){0});
    start_due_pulls(secondary->owner);
}

static bool has_expired(struct secondary *secondary)
{
    const struct pull *pull = &secondary->pull;
    uint64_t now = clock_milliseconds();
    if (pull->succeeded || !pull->old)
        return false;
    uint64_t life = soa_expire(rrset_first(pull->old->soa));
    if (!secondary->expires_ms)
        secondary->expires_ms = now + (life - MIN_OF(life, pull->copy_age)) * 1000;
    return now >= secondary->expires_ms;
}

static void build(struct job *job)
{
    struct secondary *secondary = CONTAINER_OF(job, struct secondary, job);
    struct secondaries *secondaries = secondary->owner;
    if (source_of(secondary) && (secondary->pull.zone || has_expired(secondary)))
        secondary->next = composer_change(publisher_composer(secondaries->publisher),
                                          publisher_current(secondaries->publisher),
                                          secondary->origin, secondary->pull.zone);
}

/* Each returns the seconds until the next try. */
static uint64_t note_success(struct secondary *secondary, const struct zone *zone)
{
    const struct pull *pull = &secondary->pull;
    struct rdata soa = rrset_first(zone->soa);
    if (pull->zone)
        log_info("%s: received %s of serial %u from %s, %zu records",
                 name_display(secondary->origin).text,
                 pull->was_incremental ? "the changes" : "all", zone_serial(zone),
                 address_text(&pull->from).text, zone->record_count);
    secondary->failures = 0;
    secondary->expires_ms = clock_milliseconds() + soa_expire(soa) * UINT64_C(1000);
    return MIN_OF(soa_refresh(soa), soa_expire(soa));
}

static uint64_t note_failure(struct secondary *secondary, const struct zone *zone)
{
    struct name_text name = name_display(secondary->origin);
    struct problem failure;
    problem_describe(&failure, "cannot refresh from %s: %.300s",
                     address_text(&secondary->pull.from).text, secondary->pull.problem.what);
    if (!secondary->failures++ || strcmp(failure.what, secondary->failure.what) != 0)
        log_warning("%s: %s", name.text, failure.what);
    secondary->failure = failure;
    uint64_t now = clock_milliseconds();
    if (zone)
        secondary->max_backoff_seconds =
            MIN_OF(soa_retry(rrset_first(zone->soa)), (uint32_t)MAX_FIRST_RETRY_SECONDS);
    if (zone && now < secondary->expires_ms)
        return MIN_OF((uint64_t)soa_retry(rrset_first(zone->soa)),
                      (secondary->expires_ms - now) / 1000 + 1);
    if (secondary->next)
        log_error("%s has expired, and its names get SERVFAIL until its primary is back",
                  name.text);
    return MIN_OF((uint64_t)FIRST_RETRY_SECONDS << MIN_OF(secondary->failures - 1, 16U),
                  (uint64_t)secondary->max_backoff_seconds);
}

static void conclude(struct job *job)
{
    struct secondary *secondary = CONTAINER_OF(job, struct secondary, job);
    struct secondaries *secondaries = secondary->owner;
    struct pull *pull = &secondary->pull;
    bool is_wanted = source_of(secondary);
    if (secondary->next)
        publisher_publish(secondaries->publisher, secondary->next, secondary->origin);
    if (is_wanted) {
        if (pull->zone && !secondary->next)
            pull->succeeded = problem_set(&pull->problem, "out of memory");
        uint64_t wait = pull->succeeded
                            ? note_success(secondary, pull->zone ? pull->zone : pull->old)
                            : note_failure(secondary, pull->old);
        event_add(secondary->timer,
                  &(struct timeval){
                      .tv_sec = (time_t)MIN_OF(MAX_OF(wait, (uint64_t)1), (uint64_t)LIMIT_TTL)});
        if (pull->succeeded && (pull->has_unasked || pull->is_hurried))
            make_due(secondary, (struct address){0});
    }
    zone_release(pull->zone);
    zone_release(pull->old);
    config_release(secondary->config);
    secondary->next = NULL;
    secondary->is_pulling = false;
    /* The zone moves to the end of the list, so that a busy one does not keep the others waiting.
     */
    list_remove(&secondary->link);
    list_append(&secondaries->zones, &secondary->link);
    if (!is_wanted)
        free_secondary(secondary);
    start_due_pulls(secondaries);
}

static void join(struct secondary *secondary)
{
    if (secondary->has_thread)
        pthread_join(secondary->thread, NULL);
    secondary->has_thread = false;
}

static void take_result(void *context, struct list *item)
{
    struct secondaries *secondaries = context;
    struct secondary *secondary = CONTAINER_OF(item, struct secondary, posted);
    join(secondary);
    publisher_add_job(secondaries->publisher, &secondary->job);
}

static void add_secondary(struct secondaries *secondaries, const struct catalog_entry *source)
{
    struct secondary *secondary = calloc(1, sizeof *secondary);
    if (!secondary)
        return;
    list_append(&secondaries->zones, &secondary->link);
    secondary->owner = secondaries;
    secondary->job = (struct job){.run = build, .finish = conclude};
    secondary->max_backoff_seconds = MAX_FIRST_RETRY_SECONDS;
    secondary->is_due = true;
    name_copy(secondary->origin, source->origin);
    if (!(secondary->timer = evtimer_new(secondaries->base, on_timer, secondary)))
        free_secondary(secondary);
}

void secondaries_configure(struct secondaries *secondaries)
{
    for (struct list *link = secondaries->zones.next, *next; link != &secondaries->zones;
         link = next) {
        struct secondary *secondary = CONTAINER_OF(link, struct secondary, link);
        next = link->next;
        make_due(secondary, (struct address){0});
        if (!secondary->is_pulling && !source_of(secondary))
            free_secondary(secondary);
    }
    const struct snapshot *snapshot = publisher_current(secondaries->publisher);
    for (size_t i = 0;
         !publisher_is_stopping(secondaries->publisher) && i < catalog_count(&snapshot->sources);
         i++) {
        const struct catalog_entry *source = catalog_at(&snapshot->sources, i);
        if (is_secondary(snapshot, source->origin) && !find(secondaries, source->origin))
            add_secondary(secondaries, source);
    }
    start_due_pulls(secondaries);
}

struct secondaries *secondaries_new(struct event_base *base, struct publisher *publisher)
{
    struct secondaries *secondaries = malloc(sizeof *secondaries);
    if (!secondaries)
        return NULL;
    *secondaries = (struct secondaries){
        .base = base,
        .publisher = publisher,
        .pulled = {.capacity = SIZE_MAX, .deliver = take_result, .context = secondaries}};
    list_init(&secondaries->zones);
    if (mailbox_open(&secondaries->pulled, base))
        return secondaries;
    secondaries_free(secondaries);
    return NULL;
}

void secondaries_free(struct secondaries *secondaries)
{
    if (!secondaries)
        return;
    for (struct list *link = secondaries->zones.next; link != &secondaries->zones;
         link = link->next) {
        CONTAINER_OF(link, struct secondary, link)->pull.cancelled = true;
        CONTAINER_OF(link, struct secondary, link)->pull.is_hurried = true;
        join(CONTAINER_OF(link, struct secondary, link));
    }
    mailbox_close(&secondaries->pulled);
    while (!list_is_empty(&secondaries->zones))
        free_secondary(CONTAINER_OF(list_pop(&secondaries->zones), struct secondary, link));
    free(secondaries);
}

void secondaries_take_notify(struct secondaries *secondaries, struct operation *operation)
{
    const struct catalog_entry *entry = operation_zone(operation);
    struct secondary *secondary = entry ? find(secondaries, entry->origin) : NULL;
    struct upstreams primaries =
        secondary
            ? snapshot_setting(publisher_current(secondaries->publisher), entry->origin)->primaries
            : (struct upstreams){0};
    const struct address *sender = operation_sender_among(operation, primaries);
    if (secondary && sender) {
        operation_finish(operation, RCODE_NOERROR, NULL);
        make_due(secondary, *sender);
        secondary->pull.is_hurried = true;
        start_due_pulls(secondaries);
        return;
    }
    operation_refuse(operation, secondary ? RCODE_REFUSED : RCODE_NOTAUTH,
                     secondary ? "that is not the zone's primary"
                               : "there is no such secondary zone here");
}
