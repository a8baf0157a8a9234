#include "xfer/notifier.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/limits.h"
#include "dns/writer.h"
#include "net/socket.h"
#include "os/random.h"
#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "xfer/tsig.h"

/* The waits double from a second, so the last try is about a minute after the first. */
enum { TRIES = 7 };

/* A start announces every zone, so only a few go to a secondary at once. */
enum { MOST_AT_ONCE = 16 };

struct secondary {
    struct list link;
    struct notifier *notifier;
    struct address address;
    struct list sent, waiting; /* of struct notification, and of struct announcement */
    size_t sent_count;
    bool has_warned;
};

struct announcement {
    struct list link;
    struct config *config; /* holds the key */
    struct zone *zone;
    const struct tsig_key *key;
};

struct notification {
    struct list link;
    struct secondary *to;
    struct event *readable, *timer;
    int fd;
    unsigned tries;
    struct tsig tsig; /* as it was after signing */
    size_t size;
    uint8_t origin[NAME_SIZE];
    uint8_t wire[LIMIT_QUERY_BYTES + NAME_SIZE];
};

static void send_waiting(struct secondary *secondary);

static void free_notification(struct notification *notification)
{
    list_remove(&notification->link);
    notification->to->sent_count--;
    if (notification->readable)
        event_free(notification->readable);
    if (notification->timer)
        event_free(notification->timer);
    if (notification->fd >= 0)
        close(notification->fd);
    free(notification);
}

static void free_announcement(struct announcement *announcement)
{
    list_remove(&announcement->link);
    config_release(announcement->config);
    zone_release(announcement->zone);
    free(announcement);
}

static void free_secondary(struct secondary *secondary)
{
    while (!list_is_empty(&secondary->sent))
        free_notification(CONTAINER_OF(list_pop(&secondary->sent), struct notification, link));
    while (!list_is_empty(&secondary->waiting))
        free_announcement(CONTAINER_OF(list_pop(&secondary->waiting), struct announcement, link));
    list_remove(&secondary->link);
    free(secondary);
}

static void send_once(struct notification *notification)
{
    send(notification->fd, notification->wire, notification->size, 0);
    event_add(notification->timer, &(struct timeval){.tv_sec = 1 << notification->tries++});
}

/* The zones that have waited behind this one for so long are given up with it. */
static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct notification *notification = context;
    struct secondary *secondary = notification->to;
    if (notification->tries < TRIES) {
        send_once(notification);
        return;
    }
    log_warning("%s: %s has not answered NOTIFY, and will only see the change at its next refresh",
                name_display(notification->origin).text, address_text(&secondary->address).text);
    while (!list_is_empty(&secondary->waiting))
        free_announcement(CONTAINER_OF(list_pop(&secondary->waiting), struct announcement, link));
    free_notification(notification);
    send_waiting(secondary);
}

static void warn_once(struct notification *notification, const char *answer)
{
    if (!notification->to->has_warned)
        log_warning("%s: %s answered NOTIFY with %s; check that it has this server as its primary, "
                    "with the same key",
                    name_display(notification->origin).text,
                    address_text(&notification->to->address).text, answer);
    notification->to->has_warned = true;
}

/* Only a reply that is signed as the NOTIFY was ends the retries (RFC 8945, 5.4). */
static void on_reply(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct notification *notification = context;
    uint8_t wire[sizeof notification->wire];
    ssize_t size = recv(fd, wire, sizeof wire, 0);
    if (size < HEADER_SIZE || memcmp(wire, notification->wire, 2) != 0 ||
        !(load_u16(wire + 2) & FLAG_QR))
        return;
    struct message reply;
    struct problem problem = {.what = "it is damaged"};
    struct tsig tsig = notification->tsig;
    bool is_trusted = (message_parse(&reply, wire, (size_t)size) || !tsig.in_use) &&
                      tsig_check_reply(&tsig, (struct rdata){wire, (uint16_t)size}, reply.tsig_at,
                                       (uint64_t)time(NULL), &problem);
    message_free(&reply);
    tsig_free(&tsig);
    if (wire[3] & FLAG_RCODE) {
        warn_once(notification, rcode_text(wire[3] & FLAG_RCODE).text);
    } else if (!is_trusted) {
        struct problem answer;
        problem_describe(&answer, "a reply that cannot be trusted (%.300s)", problem.what);
        warn_once(notification, answer.what);
    }
    if (is_trusted) {
        struct secondary *secondary = notification->to;
        free_notification(notification);
        send_waiting(secondary);
    }
}

static void write_notification(struct notification *notification, const struct zone *zone,
                               const struct tsig_key *key)
{
    struct writer writer;
    tsig_start(&notification->tsig, key);
    writer_start(&writer, notification->wire,
                 sizeof notification->wire - tsig_room(&notification->tsig));
    writer_add_question(&writer, notification->origin, TYPE_SOA, CLASS_IN);
    writer_add_rrset(&writer, SECTION_ANSWER, notification->origin, zone->soa);
    notification->size = tsig_sign(
        &notification->tsig, notification->wire,
        writer_finish(&writer, (uint16_t)random_key().words[0], OPCODE_NOTIFY << 11 | FLAG_AA),
        (uint64_t)time(NULL));
}

static void start(struct secondary *secondary, const struct announcement *announcement)
{
    struct event_base *base = secondary->notifier->base;
    struct notification *notification = calloc(1, sizeof *notification);
    if (!notification)
        return;
    list_append(&secondary->sent, &notification->link);
    secondary->sent_count++;
    name_copy(notification->origin, zone_origin(announcement->zone));
    notification->to = secondary;
    write_notification(notification, announcement->zone, announcement->key);
    notification->fd =
        socket_connect_from(&secondary->address, SOCK_DGRAM, announcement->config->listen,
                            announcement->config->listen_count);
    if (notification->fd >= 0 &&
        (notification->timer = evtimer_new(base, on_timer, notification)) &&
        (notification->readable =
             event_new(base, notification->fd, EV_READ | EV_PERSIST, on_reply, notification)) &&
        event_add(notification->readable, NULL) == 0) {
        send_once(notification);
    } else {
        log_warning("%s: cannot notify %s: %s", name_display(notification->origin).text,
                    address_text(&secondary->address).text, strerror(errno));
        free_notification(notification);
    }
}

/* Frees the secondary once nothing is left for it. */
static void send_waiting(struct secondary *secondary)
{
    while (secondary->sent_count < MOST_AT_ONCE && !list_is_empty(&secondary->waiting)) {
        struct announcement *announcement =
            CONTAINER_OF(list_pop(&secondary->waiting), struct announcement, link);
        start(secondary, announcement);
        free_announcement(announcement);
    }
    if (!secondary->sent_count)
        free_secondary(secondary);
}

static struct secondary *secondary_at(struct notifier *notifier, const struct address *address)
{
    for (struct list *link = notifier->secondaries.next; link != &notifier->secondaries;
         link = link->next)
        if (address_equal(&CONTAINER_OF(link, struct secondary, link)->address, address))
            return CONTAINER_OF(link, struct secondary, link);
    struct secondary *secondary = malloc(sizeof *secondary);
    if (!secondary)
        return NULL;
    *secondary = (struct secondary){.notifier = notifier, .address = *address};
    list_init(&secondary->sent);
    list_init(&secondary->waiting);
    list_append(&notifier->secondaries, &secondary->link);
    return secondary;
}

static void withdraw(struct secondary *secondary, const uint8_t *origin)
{
    for (struct list *link = secondary->sent.next; link != &secondary->sent; link = link->next) {
        if (name_equal(CONTAINER_OF(link, struct notification, link)->origin, origin)) {
            free_notification(CONTAINER_OF(link, struct notification, link));
            return;
        }
    }
}

/* A zone that waits already keeps its place. NULL when memory runs out. */
static struct announcement *announcement_for(struct secondary *secondary, const uint8_t *origin)
{
    for (struct list *link = secondary->waiting.next; link != &secondary->waiting;
         link = link->next)
        if (name_equal(zone_origin(CONTAINER_OF(link, struct announcement, link)->zone), origin))
            return CONTAINER_OF(link, struct announcement, link);
    struct announcement *announcement = calloc(1, sizeof *announcement);
    if (announcement)
        list_append(&secondary->waiting, &announcement->link);
    return announcement;
}

void notifier_announce(struct notifier *notifier, struct config *config, struct zone *zone,
                       const struct transfer_setting *setting)
{
    for (size_t i = 0; i < setting->notify_count; i++) {
        struct secondary *secondary = secondary_at(notifier, &setting->notify[i]);
        if (!secondary)
            return;
        withdraw(secondary, zone_origin(zone));
        struct announcement *announcement = announcement_for(secondary, zone_origin(zone));
        if (announcement) {
            config_release(announcement->config);
            zone_release(announcement->zone);
            *announcement = (struct announcement){.link = announcement->link,
                                                  .config = config_hold(config),
                                                  .zone = zone_hold(zone),
                                                  .key = setting->key};
        }
        send_waiting(secondary);
    }
}

void notifier_close(struct notifier *notifier)
{
    while (!list_is_empty(&notifier->secondaries))
        free_secondary(CONTAINER_OF(list_pop(&notifier->secondaries), struct secondary, link));
}
