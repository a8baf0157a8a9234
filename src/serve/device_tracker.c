#include "serve/device_tracker.h"

#include <errno.h>
#include <stdlib.h>

#include "net/neighbours.h"
#include "os/clock.h"

/* A listed device that is away never answers, so its address gets only a short wait, and seldom. */
enum { LISTED_WAIT_MS = 100, SOLICIT_LISTED_EVERY_MS = 1000, CHECK_EVERY_MICROSECONDS = 20000 };

struct device_tracker {
    struct event_base *base;
    struct environment *environment;
    struct neighbours *kernel; /* NULL: not in use, or not to be had */
    struct buffer known;       /* of struct neighbour, the least recently changed first */
    bool has_changed, has_warned;
    struct list waits;
    struct event *timer;
    uint64_t solicited_listed_ms;
};

static struct neighbour *find_known(const struct device_tracker *tracker,
                                    const struct address *address)
{
    for (size_t i = BUFFER_COUNT(&tracker->known, struct neighbour); i--;)
        if (address_equal(&BUFFER_ITEMS(&tracker->known, struct neighbour)[i].address, address))
            return BUFFER_ITEMS(&tracker->known, struct neighbour) + i;
    return NULL;
}

static void remember(struct device_tracker *tracker, struct neighbour neighbour)
{
    struct buffer *known = &tracker->known;
    struct neighbour *old = find_known(tracker, &neighbour.address);
    if (old && neighbour.state == NEIGHBOUR_GONE)
        neighbour.mac = old->mac;
    if (old ? old->state == neighbour.state && mac_equal(old->mac, neighbour.mac)
            : neighbour.state == NEIGHBOUR_GONE)
        return;
    if (!old && BUFFER_COUNT(known, struct neighbour) == LIMIT_NEIGHBOURS)
        old = BUFFER_ITEMS(known, struct neighbour);
    if (old) {
        known->size -= sizeof *old;
        memmove(old, old + 1, known->size - (size_t)((uint8_t *)old - known->data));
    }
    buffer_add(known, &neighbour, sizeof neighbour);
    known->failed = false;
    tracker->has_changed = true;
}

static void on_entry(void *tracker, const struct address *address, struct mac mac)
{
    remember(tracker, (struct neighbour){*address, mac,
                                         mac_is_set(mac) ? NEIGHBOUR_PRESENT : NEIGHBOUR_GONE});
}

/* Takes in the kernel's news, and makes a new table if anything has changed. */
static void catch_up(struct device_tracker *tracker)
{
    int fd = tracker->kernel ? neighbours_fd(tracker->kernel) : -1;
    environment_watch_neighbours(tracker->environment, fd, true);
    if (tracker->kernel)
        neighbours_read(tracker->kernel);
    struct devices *devices = tracker->has_changed
                                  ? devices_new(environment_snapshot(tracker->environment),
                                                environment_devices(tracker->environment),
                                                BUFFER_ITEMS(&tracker->known, struct neighbour),
                                                BUFFER_COUNT(&tracker->known, struct neighbour))
                                  : NULL;
    if (devices) {
        environment_set_devices(tracker->environment, devices);
        tracker->has_changed = false;
    }
    environment_watch_neighbours(tracker->environment, fd, false);
}

/* A device that a view names by its IPv4 address may only ever ask over IPv6. Only its MAC address
 * ties the two. Returns how many such addresses lack theirs. */
static size_t find_unresolved_listed(struct device_tracker *tracker, bool solicits)
{
    const struct devices *devices = environment_devices(tracker->environment);
    size_t count = 0;
    for (size_t i = 0; devices && i < BUFFER_COUNT(&devices->items, struct device); i++) {
        const struct device *device = BUFFER_ITEMS(&devices->items, struct device) + i;
        if (device->is_listed && !device->is_settled && !mac_is_set(device->mac))
            count += !solicits || neighbours_solicit(tracker->kernel, &device->address);
    }
    return count;
}

static void solicit_listed(struct device_tracker *tracker)
{
    uint64_t now = clock_milliseconds();
    if (tracker->kernel && now - tracker->solicited_listed_ms >= SOLICIT_LISTED_EVERY_MS &&
        find_unresolved_listed(tracker, true))
        tracker->solicited_listed_ms = now;
}

static bool is_over(struct device_tracker *tracker, const struct device_wait *wait, uint64_t now)
{
    const struct device *device =
        devices_find(environment_devices(tracker->environment), &wait->client);
    return now >= wait->deadline_ms ||
           (device && device->is_settled &&
            (device->view != NO_VIEW || now - tracker->solicited_listed_ms >= LISTED_WAIT_MS ||
             !find_unresolved_listed(tracker, false)));
}

/* A callback may end other waits, so each search starts afresh. */
static struct device_wait *find_ended(struct device_tracker *tracker)
{
    uint64_t now = clock_milliseconds();
    for (struct list *link = tracker->waits.next; link != &tracker->waits; link = link->next)
        if (is_over(tracker, CONTAINER_OF(link, struct device_wait, link), now))
            return CONTAINER_OF(link, struct device_wait, link);
    return NULL;
}

static void on_news(void *context)
{
    struct device_tracker *tracker = context;
    catch_up(tracker);
    for (struct device_wait *wait; (wait = find_ended(tracker));) {
        list_remove(&wait->link);
        wait->done(wait);
    }
    if (!list_is_empty(&tracker->waits))
        event_add(tracker->timer, &(struct timeval){.tv_usec = CHECK_EVERY_MICROSECONDS});
}

static void on_timer(evutil_socket_t fd, short what, void *tracker)
{
    (void)fd, (void)what;
    on_news(tracker);
}

bool device_tracker_await(struct device_tracker *tracker, struct device_wait *wait)
{
    struct query_context context;
    catch_up(tracker);
    if (environment_begin_query(tracker->environment, &context, wait->client) ||
        (context.device && context.device->is_settled))
        return false;
    wait->client.port = 0;
    if (!tracker->kernel || !neighbours_solicit(tracker->kernel, &wait->client)) {
        remember(tracker, (struct neighbour){.address = wait->client, .state = NEIGHBOUR_REMOTE});
        catch_up(tracker);
        return false;
    }
    solicit_listed(tracker);
    wait->deadline_ms = clock_milliseconds() + LIMIT_NEIGHBOUR_WAIT_MS;
    list_append(&tracker->waits, &wait->link);
    event_active(tracker->timer, EV_TIMEOUT, 0);
    return true;
}

void device_tracker_refresh(struct device_tracker *tracker)
{
    const struct config *config = environment_snapshot(tracker->environment)->config;
    if (!config->has_device_views && !config->recent_queries && !config->log_queries) {
        environment_watch_neighbours(tracker->environment, -1, false);
        environment_set_devices(tracker->environment, NULL);
        neighbours_close(tracker->kernel);
        tracker->kernel = NULL;
        tracker->has_changed = false;
        buffer_free(&tracker->known);
        return;
    }
    if (!tracker->kernel)
        tracker->kernel =
            neighbours_open(&(struct neighbours_setup){tracker->base, on_entry, on_news, tracker});
    if (!tracker->kernel && config->has_device_views && !tracker->has_warned)
        log_warning("cannot read the neighbour table: %s; devices are known only by their leases",
                    strerror(errno));
    tracker->has_warned = !tracker->kernel;
    tracker->has_changed = true;
    catch_up(tracker);
    solicit_listed(tracker);
}

struct device_tracker *device_tracker_new(struct event_base *base, struct environment *environment)
{
    struct device_tracker *tracker = malloc(sizeof *tracker);
    if (!tracker)
        return NULL;
    *tracker = (struct device_tracker){
        .base = base, .environment = environment, .timer = evtimer_new(base, on_timer, tracker)};
    list_init(&tracker->waits);
    if (tracker->timer)
        return tracker;
    free(tracker);
    return NULL;
}

void device_tracker_free(struct device_tracker *tracker)
{
    if (!tracker)
        return;
    neighbours_close(tracker->kernel);
    event_free(tracker->timer);
    buffer_free(&tracker->known);
    free(tracker);
}
