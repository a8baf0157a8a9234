#include "xfer/notifier.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/random.h"
#include "dns/mnemonic.h"
#include "dns/name_text.h"
#include "dns/writer.h"
#include "net/socket.h"
#include "xfer/tsig.h"

/* The waits double from a second, so the last try is about a minute after the first. */
enum { TRIES = 7 };

struct notice {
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

static void free_notice(struct notice *notice)
{
    list_remove(&notice->link);
    if (notice->readable)
        event_free(notice->readable);
    if (notice->timer)
        event_free(notice->timer);
    if (notice->fd >= 0)
        close(notice->fd);
    free(notice);
}

static void send_again(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct notice *notice = context;
    if (notice->tries == TRIES) {
        log_warning(
            "%s: %s has not answered NOTIFY, and will only see the change at its next refresh",
            name_display(notice->origin).text, address_text(&notice->to).text);
        free_notice(notice);
        return;
    }
    send(notice->fd, notice->wire, notice->size, 0);
    event_add(notice->timer, &(struct timeval){.tv_sec = 1 << notice->tries++});
}

/* The reply's signature is not checked: a forged one could only end the retries. */
static void warn_once(struct notice *notice, const char *answer)
{
    if (!notice->has_warned)
        log_warning("%s: %s answered NOTIFY with %s; check that it has this server as its primary, "
                    "with the same key",
                    name_display(notice->origin).text, address_text(&notice->to).text, answer);
    notice->has_warned = true;
}

/* Only a reply that is signed as the NOTIFY was ends the retries (RFC 8945, 5.4). */
static void on_reply(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct notice *notice = context;
    uint8_t wire[sizeof notice->wire];
    ssize_t size = recv(fd, wire, sizeof wire, 0);
    if (size < HEADER_SIZE || memcmp(wire, notice->wire, 2) != 0 || !(load_u16(wire + 2) & FLAG_QR))
        return;
    struct message reply;
    struct problem problem = {.what = "it is damaged"};
    struct tsig tsig = notice->tsig;
    bool is_trusted = (message_parse(&reply, wire, (size_t)size) || !tsig.in_use) &&
                      tsig_check_reply(&tsig, (struct rdata){wire, (uint16_t)size}, reply.tsig_at,
                                       (uint64_t)time(NULL), &problem);
    message_free(&reply);
    tsig_free(&tsig);
    if (wire[3] & FLAG_RCODE) {
        warn_once(notice, rcode_text(wire[3] & FLAG_RCODE).text);
    } else if (!is_trusted) {
        struct problem answer;
        problem_describe(&answer, "a reply that cannot be trusted (%.300s)", problem.what);
        warn_once(notice, answer.what);
    }
    if (is_trusted)
        free_notice(notice);
}

static void write_notice(struct notice *notice, const struct zone *zone, const struct tsig_key *key)
{
    struct writer writer;
    tsig_start(&notice->tsig, key);
    writer_start(&writer, notice->wire, sizeof notice->wire - tsig_room(&notice->tsig));
    writer_add_question(&writer, notice->origin, TYPE_SOA, CLASS_IN);
    writer_add_rrset(&writer, SECTION_ANSWER, notice->origin, zone->soa);
    notice->size = tsig_sign(
        &notice->tsig, notice->wire,
        writer_finish(&writer, (uint16_t)random_key().words[0], OPCODE_NOTIFY << 11 | FLAG_AA),
        (uint64_t)time(NULL));
}

void notifier_announce(struct notifier *notifier, const struct config *config,
                       const struct zone *zone, const struct transfer_setting *setting)
{
    for (struct list *link = notifier->notices.next, *next; link != &notifier->notices;
         link = next) {
        next = link->next;
        if (name_equal(CONTAINER_OF(link, struct notice, link)->origin, zone_origin(zone)))
            free_notice(CONTAINER_OF(link, struct notice, link));
    }
    for (size_t i = 0; i < setting->notify_count; i++) {
        struct notice *notice = calloc(1, sizeof *notice);
        if (!notice)
            return;
        list_append(&notifier->notices, &notice->link);
        name_copy(notice->origin, zone_origin(zone));
        notice->to = setting->notify[i];
        write_notice(notice, zone, setting->key);
        notice->fd =
            socket_connect_from(&notice->to, SOCK_DGRAM, config->listen, config->listen_count);
        if (notice->fd >= 0 && (notice->timer = evtimer_new(notifier->base, send_again, notice)) &&
            (notice->readable =
                 event_new(notifier->base, notice->fd, EV_READ | EV_PERSIST, on_reply, notice)) &&
            event_add(notice->readable, NULL) == 0) {
            send_again(-1, 0, notice);
        } else {
            log_warning("%s: cannot notify %s: %s", name_display(notice->origin).text,
                        address_text(&notice->to).text, strerror(errno));
            free_notice(notice);
        }
    }
}

void notifier_close(struct notifier *notifier)
{
    while (!list_is_empty(&notifier->notices))
        free_notice(CONTAINER_OF(list_pop(&notifier->notices), struct notice, link));
}
