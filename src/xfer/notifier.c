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

struct notification {
    struct list link;
    struct event *readable, *timer;
    struct address to;
    int fd;
    unsigned tries;
    struct tsig tsig; /* as it was after signing */
    bool has_warned;
    size_t size;
    uint8_t origin[NAME_SIZE];
    uint8_t wire[LIMIT_QUERY_BYTES + NAME_SIZE];
};

static void free_notification(struct notification *notification)
{
    list_remove(&notification->link);
    if (notification->readable)
        event_free(notification->readable);
    if (notification->timer)
        event_free(notification->timer);
    if (notification->fd >= 0)
        close(notification->fd);
    free(notification);
}

static void send_again(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct notification *notification = context;
    if (notification->tries == TRIES) {
        log_warning(
            "%s: %s has not answered NOTIFY, and will only see the change at its next refresh",
            name_display(notification->origin).text, address_text(&notification->to).text);
        free_notification(notification);
        return;
    }
    send(notification->fd, notification->wire, notification->size, 0);
    event_add(notification->timer, &(struct timeval){.tv_sec = 1 << notification->tries++});
}

static void warn_once(struct notification *notification, const char *answer)
{
    if (!notification->has_warned)
        log_warning("%s: %s answered NOTIFY with %s; check that it has this server as its primary, "
                    "with the same key",
                    name_display(notification->origin).text, address_text(&notification->to).text,
                    answer);
    notification->has_warned = true;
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
    if (is_trusted)
        free_notification(notification);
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

void notifier_announce(struct notifier *notifier, const struct config *config,
                       const struct zone *zone, const struct transfer_setting *setting)
{
    for (struct list *link = notifier->notifications.next, *next; link != &notifier->notifications;
         link = next) {
        next = link->next;
        if (name_equal(CONTAINER_OF(link, struct notification, link)->origin, zone_origin(zone)))
            free_notification(CONTAINER_OF(link, struct notification, link));
    }
    for (size_t i = 0; i < setting->notify_count; i++) {
        struct notification *notification = calloc(1, sizeof *notification);
        if (!notification)
            return;
        list_append(&notifier->notifications, &notification->link);
        name_copy(notification->origin, zone_origin(zone));
        notification->to = setting->notify[i];
        write_notification(notification, zone, setting->key);
        notification->fd = socket_connect_from(&notification->to, SOCK_DGRAM, config->listen,
                                               config->listen_count);
        if (notification->fd >= 0 &&
            (notification->timer = evtimer_new(notifier->base, send_again, notification)) &&
            (notification->readable = event_new(notifier->base, notification->fd,
                                                EV_READ | EV_PERSIST, on_reply, notification)) &&
            event_add(notification->readable, NULL) == 0) {
            send_again(-1, 0, notification);
        } else {
            log_warning("%s: cannot notify %s: %s", name_display(notification->origin).text,
                        address_text(&notification->to).text, strerror(errno));
            free_notification(notification);
        }
    }
}

void notifier_close(struct notifier *notifier)
{
    while (!list_is_empty(&notifier->notifications))
        free_notification(
            CONTAINER_OF(list_pop(&notifier->notifications), struct notification, link));
}
