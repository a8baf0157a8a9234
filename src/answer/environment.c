#include "answer/environment.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "net/links.h"
#include "os/clock.h"
#include "os/random.h"

#define NS_PER_SECOND UINT64_C(1000000000)

struct environment {
    const struct publisher *publisher;
    struct cache *cache;
    struct epoch *epoch;
    _Atomic(struct link_prefixes *) links;
    _Atomic uint64_t blocking_paused_until_ns;
    uint32_t pause_end_date; /* the same as Unix time */
    struct hash_key cookie_secret;
    _Atomic(struct devices *) devices;
    _Atomic(struct allowances *) allowances;
    atomic_int neighbour_news; /* a descriptor, or -1 */
    atomic_bool is_reading_news;
    _Atomic int32_t utc_offset;
};

struct environment *environment_new(const struct publisher *publisher, struct cache *cache,
                                    struct epoch *epoch)
{
    struct environment *environment = malloc(sizeof *environment);
    struct link_prefixes *links = environment ? malloc(sizeof *links) : NULL;
    if (!links) {
        free(environment);
        return NULL;
    }
    links_read(links);
    *environment = (struct environment){.publisher = publisher,
                                        .cache = cache,
                                        .epoch = epoch,
                                        .links = links,
                                        .cookie_secret = random_key(),
                                        .neighbour_news = -1};
    environment_refresh_time_zone(environment);
    return environment;
}

void environment_free(struct environment *environment)
{
    if (!environment)
        return;
    free(environment->links);
    free(environment->allowances);
    devices_free(environment->devices);
    free(environment);
}

static uint32_t seconds_until(uint64_t until, uint64_t now)
{
    return until > now ? (uint32_t)((until - now) / NS_PER_SECOND + 1) : 0;
}

static uint32_t paused_seconds(const struct environment *environment, const struct replica *replica,
                               uint64_t now, uint32_t date)
{
    return MAX_OF(seconds_until(environment->blocking_paused_until_ns, now),
                  replica && replica->paused_until > date ? replica->paused_until - date : 0);
}

/* A device that takes over an address tells the kernel just before its first query. The flag is
 * set before the socket is emptied, and so is looked at after it. */
static bool has_news(const struct environment *environment)
{
    struct pollfd news = {.fd = environment->neighbour_news, .events = POLLIN};
    return poll(&news, 1, 0) > 0 || environment->is_reading_news;
}

bool environment_begin_query(const struct environment *environment, struct query_context *context,
                             struct address client)
{
    /* Field by field, as `missing` is large and needs no zeros. */
    context->snapshot = publisher_current(environment->publisher);
    context->links = environment->links;
    context->cache = environment->cache;
    context->cookie_secret = &environment->cookie_secret;
    context->now = clock_nanoseconds();
    context->date = (uint32_t)time(NULL);
    const struct replica *replica = context->snapshot->replica;
    context->second_of_week = second_of_week(
        (int64_t)context->date +
        (replica_is_of_hearth(replica) ? replica->utc_offset : environment->utc_offset));
    context->paused_seconds = paused_seconds(environment, replica, context->now, context->date);
    context->allowances = environment->allowances;
    context->devices_are_behind =
        context->snapshot->config->has_device_views && has_news(environment);
    context->devices = environment->devices;
    context->lookup = NULL;
    context->on_link = NULL;
    context->source = SOURCE_NONE;
    context->expiring_count = 0;
    return context_set_client(context, client);
}

const struct snapshot *environment_snapshot(const struct environment *environment)
{
    return publisher_current(environment->publisher);
}

const struct link_prefixes *environment_links(const struct environment *environment)
{
    return environment->links;
}

void environment_refresh_links(struct environment *environment)
{
    struct link_prefixes *links = malloc(sizeof *links);
    if (links && links_read(links) &&
        memcmp((void *)links, (void *)environment->links, sizeof *links) != 0)
        epoch_retire(environment->epoch, atomic_exchange(&environment->links, links), free);
    else
        free(links);
}

void environment_pause_blocking(struct environment *environment, uint32_t seconds)
{
    environment->blocking_paused_until_ns = clock_nanoseconds() + seconds * NS_PER_SECOND;
    environment->pause_end_date = seconds ? (uint32_t)time(NULL) + seconds : 0;
}

uint64_t environment_paused_seconds(const struct environment *environment)
{
    return paused_seconds(environment, environment_snapshot(environment)->replica,
                          clock_nanoseconds(), (uint32_t)time(NULL));
}

struct manifest_moment environment_moment(const struct environment *environment)
{
    return (struct manifest_moment){environment->allowances, environment->pause_end_date,
                                    environment->utc_offset,
                                    &environment_snapshot(environment)->bindings};
}

void environment_refresh_time_zone(struct environment *environment)
{
    struct tm local;
    tzset();
    if (localtime_r(&(time_t){time(NULL)}, &local))
        environment->utc_offset = (int32_t)local.tm_gmtoff;
}

const struct devices *environment_devices(const struct environment *environment)
{
    return environment->devices;
}

void environment_set_devices(struct environment *environment, struct devices *devices)
{
    struct devices *old = atomic_exchange(&environment->devices, devices);
    if (old)
        epoch_retire(environment->epoch, old, devices_free);
}

void environment_watch_neighbours(struct environment *environment, int fd, bool is_reading)
{
    environment->neighbour_news = fd;
    environment->is_reading_news = is_reading;
}

const struct allowances *environment_allowances(const struct environment *environment)
{
    return environment->allowances;
}

void environment_set_allowances(struct environment *environment, struct allowances *allowances)
{
    struct allowances *old = atomic_exchange(&environment->allowances, allowances);
    if (old)
        epoch_retire(environment->epoch, old, free);
}
