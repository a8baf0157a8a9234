#include "xfer/pull.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "dns/collect.h"
#include "dns/writer.h"
#include "net/client.h"
#include "net/socket.h"
#include "os/clock.h"
#include "os/random.h"
#include "presentation/mnemonic.h"
#include "xfer/copy.h"
#include "xfer/receiver.h"
#include "xfer/tsig.h"

enum { REPLY_WAIT_MS = 10000, WHOLE_TRANSFER_MS = 600000 };

struct connection {
    struct pull *pull;
    struct client_link link;
    struct tsig tsig;
    uint16_t id, type;
    uint8_t wire[MESSAGE_MAX_SIZE];
};

static bool lost(struct connection *talk)
{
    return problem_set(&talk->pull->problem, "%s",
                       errno == ECONNRESET ? "it closed the connection" : strerror(errno));
}

/* Each question has a connection of its own, as some servers close it after one. */
static bool ask(struct connection *talk, uint16_t type)
{
    struct pull *pull = talk->pull;
    struct writer writer;
    talk->id = (uint16_t)random_key().words[0];
    talk->type = type;
    writer_start(&writer, talk->wire, MESSAGE_MAX_SIZE);
    writer_add_question(&writer, pull->setting->name, type, CLASS_IN);
    if (type == TYPE_IXFR)
        writer_add_rrset(&writer, SECTION_AUTHORITY, pull->setting->name, pull->old->soa);
    tsig_start(&talk->tsig, pull->setting->primary_key);
    size_t size = tsig_sign(&talk->tsig, talk->wire, writer_finish(&writer, talk->id, 0),
                            (uint64_t)time(NULL));
    talk->link = (struct client_link){
        socket_connect_from(&pull->from, SOCK_STREAM, pull->config->listen,
                            pull->config->listen_count),
        true, clock_milliseconds() + REPLY_WAIT_MS,
        pull->succeeded && type == TYPE_SOA ? &pull->is_hurried : &pull->cancelled};
    return client_send(&talk->link, talk->wire, size) || lost(talk);
}

static void hang_up(struct connection *talk)
{
    if (talk->link.fd >= 0)
        close(talk->link.fd);
    tsig_free(&talk->tsig);
}

/* Call message_free whether or not it succeeds. */
static bool hear(struct connection *talk, struct message *message)
{
    struct problem *problem = &talk->pull->problem;
    size_t size;
    *message = (struct message){0};
    talk->link.deadline = clock_milliseconds() + REPLY_WAIT_MS;
    if (!client_receive(&talk->link, talk->wire, &size))
        return lost(talk);
    if (!message_parse(message, talk->wire, size))
        return problem_set(problem, "its reply is damaged: %s", message->fault);
    if (message->header.id != talk->id || !(message->header.flags & FLAG_QR) ||
        (message->header.counts[SECTION_QUESTION] &&
         !name_equal(message->records->owner, talk->pull->setting->name)))
        return problem_set(problem, "its reply is to another question");
    if ((message->tsig_at || !message->rcode) &&
        !tsig_check_reply(&talk->tsig, (struct rdata){talk->wire, (uint16_t)size}, message->tsig_at,
                          (uint64_t)time(NULL), problem))
        return false;
    return !message->rcode ||
           problem_set(problem, "it answered %s to our %s query", rcode_text(message->rcode).text,
                       rrtype_text(talk->type).text);
}

static bool ask_serial(struct connection *talk, uint32_t *serial)
{
    struct message message = {0};
    bool heard = ask(talk, TYPE_SOA) && hear(talk, &message);
    const struct record *soa =
        heard && message.header.flags & FLAG_AA
            ? message_find(&message, SECTION_ANSWER, talk->pull->setting->name, TYPE_SOA)
            : NULL;
    if (soa)
        *serial = soa_serial(soa->rdata);
    else if (heard)
        problem_describe(&talk->pull->problem, "it does not serve the zone");
    message_free(&message);
    hang_up(talk);
    return soa;
}

static bool transfer(struct connection *talk, uint16_t type)
{
    struct pull *pull = talk->pull;
    struct receiver receiver;
    uint64_t deadline = clock_milliseconds() + WHOLE_TRANSFER_MS;
    receiver_init(&receiver, pull->setting->name, type == TYPE_IXFR ? pull->old : NULL);
    bool going = ask(talk, type);
    while (going && receiver.state < RECEIVED_ALL) {
        struct message message;
        going = hear(talk, &message) && receiver_take(&receiver, &message, &pull->problem) &&
                (clock_milliseconds() < deadline ||
                 problem_set(&pull->problem, "the transfer takes more than ten minutes"));
        message_free(&message);
    }
    going = going && (!talk->tsig.unsigned_count ||
                      problem_set(&pull->problem, "its last message is not signed"));
    if (going && receiver.state == RECEIVED_ALL) {
        pull->zone = receiver_finish(&receiver, &pull->problem);
        pull->was_incremental = receiver.is_incremental;
        going = pull->zone;
    }
    receiver_free(&receiver);
    hang_up(talk);
    return going;
}

static bool pull_from_one(struct connection *talk)
{
    struct pull *pull = talk->pull;
    uint32_t serial;
    if (!pull->old)
        return transfer(talk, TYPE_AXFR);
    if (!ask_serial(talk, &serial))
        return false;
    if (serial == zone_serial(pull->old))
        return true;
    if (!serial_is_after(serial, zone_serial(pull->old)))
        return problem_set(&pull->problem, "its serial %u is behind our %u; raise it there", serial,
                           zone_serial(pull->old));
    return transfer(talk, TYPE_IXFR) || (!pull->cancelled && transfer(talk, TYPE_AXFR));
}

/* One that is current does not end the search, as another may be ahead of it. */
static void ask_primaries(struct connection *talk, bool on_notifier)
{
    struct pull *pull = talk->pull;
    const struct upstreams *primaries = &pull->setting->primaries;
    for (size_t i = 0; !pull->zone && i < primaries->count; i++) {
        struct address host = pull->notifier;
        host.port = primaries->items[i].address.port;
        if (address_equal(&host, &primaries->items[i].address) != on_notifier)
            continue;
        pull->from = primaries->items[i].address;
        pull->succeeded |= pull_from_one(talk);
        pull->has_unasked = pull->zone && !on_notifier && i + 1 < primaries->count;
    }
}

void pull_run(struct pull *pull)
{
    struct connection *talk = malloc(sizeof *talk);
    problem_describe(&pull->problem, "out of memory");
    if (talk) {
        talk->pull = pull;
        ask_primaries(talk, true);
        if (!pull->succeeded)
            ask_primaries(talk, false);
    }
    free(talk);
    if (pull->zone)
        copy_save(pull->config->state, pull->zone);
    else if (pull->succeeded)
        copy_touch(pull->config->state, pull->setting->name);
    else if (pull->old)
        pull->copy_age = copy_age(pull->config->state, pull->setting->name);
}
