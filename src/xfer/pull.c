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

static bool report_lost(struct connection *connection)
{
    return problem_set(&connection->pull->problem, "%s",
                       errno == ECONNRESET ? "it closed the connection" : strerror(errno));
}

/* Each question has a connection of its own, as some servers close it after one. */
static bool ask(struct connection *connection, uint16_t type)
{
    struct pull *pull = connection->pull;
    struct writer writer;
    connection->id = (uint16_t)random_key().words[0];
    connection->type = type;
    writer_start(&writer, connection->wire, MESSAGE_MAX_SIZE);
    writer_add_question(&writer, pull->setting->name, type, CLASS_IN);
    if (type == TYPE_IXFR)
        writer_add_rrset(&writer, SECTION_AUTHORITY, pull->setting->name, pull->old->soa);
    tsig_start(&connection->tsig, pull->setting->primary_key);
    size_t size = tsig_sign(&connection->tsig, connection->wire,
                            writer_finish(&writer, connection->id, 0), (uint64_t)time(NULL));
    connection->link = (struct client_link){
        socket_connect_from(&pull->from, SOCK_STREAM, pull->config->listen,
                            pull->config->listen_count),
        true, clock_milliseconds() + REPLY_WAIT_MS,
        pull->succeeded && type == TYPE_SOA ? &pull->is_hurried : &pull->cancelled};
    return client_send(&connection->link, connection->wire, size) || report_lost(connection);
}

static void disconnect(struct connection *connection)
{
    if (connection->link.fd >= 0)
        close(connection->link.fd);
    tsig_free(&connection->tsig);
}

/* Call message_free whether or not it succeeds. */
static bool receive_reply(struct connection *connection, struct message *message)
{
    struct problem *problem = &connection->pull->problem;
    size_t size;
    *message = (struct message){0};
    connection->link.deadline = clock_milliseconds() + REPLY_WAIT_MS;
    if (!client_receive(&connection->link, connection->wire, &size))
        return report_lost(connection);
    if (!message_parse(message, connection->wire, size))
        return problem_set(problem, "its reply is damaged: %s", message->fault);
    if (message->header.id != connection->id || !(message->header.flags & FLAG_QR) ||
        (message->header.counts[SECTION_QUESTION] &&
         !name_equal(message->records->owner, connection->pull->setting->name)))
        return problem_set(problem, "its reply is to another question");
    if ((message->tsig_at || !message->rcode) &&
        !tsig_check_reply(&connection->tsig, (struct rdata){connection->wire, (uint16_t)size},
                          message->tsig_at, (uint64_t)time(NULL), problem))
        return false;
    return !message->rcode ||
           problem_set(problem, "it answered %s to our %s query", rcode_text(message->rcode).text,
                       rrtype_text(connection->type).text);
}

static bool ask_serial(struct connection *connection, uint32_t *serial)
{
    struct message message = {0};
    bool heard = ask(connection, TYPE_SOA) && receive_reply(connection, &message);
    const struct record *soa =
        heard && message.header.flags & FLAG_AA
            ? message_find(&message, SECTION_ANSWER, connection->pull->setting->name, TYPE_SOA)
            : NULL;
    if (soa)
        *serial = soa_serial(soa->rdata);
    else if (heard)
        problem_describe(&connection->pull->problem, "it does not serve the zone");
    message_free(&message);
    disconnect(connection);
    return soa;
}

static bool transfer(struct connection *connection, uint16_t type)
{
    struct pull *pull = connection->pull;
    struct receiver receiver;
    uint64_t deadline = clock_milliseconds() + WHOLE_TRANSFER_MS;
    receiver_init(&receiver, pull->setting->name, type == TYPE_IXFR ? pull->old : NULL);
    bool going = ask(connection, type);
    while (going && receiver.state < RECEIVED_ALL) {
        struct message message;
        going = receive_reply(connection, &message) &&
                receiver_take(&receiver, &message, &pull->problem) &&
                (clock_milliseconds() < deadline ||
                 problem_set(&pull->problem, "the transfer takes more than ten minutes"));
        message_free(&message);
    }
    going = going && (!connection->tsig.unsigned_count ||
                      problem_set(&pull->problem, "its last message is not signed"));
    if (going && receiver.state == RECEIVED_ALL) {
        pull->zone = receiver_finish(&receiver, &pull->problem);
        pull->was_incremental = receiver.is_incremental;
        going = pull->zone;
    }
    receiver_free(&receiver);
    disconnect(connection);
    return going;
}

static bool pull_from_one(struct connection *connection)
{
    struct pull *pull = connection->pull;
    uint32_t serial;
    if (!pull->old)
        return transfer(connection, TYPE_AXFR);
    if (!ask_serial(connection, &serial))
        return false;
    if (serial == zone_serial(pull->old))
        return true;
    if (!serial_is_after(serial, zone_serial(pull->old)))
        return problem_set(&pull->problem, "its serial %u is behind our %u; raise it there", serial,
                           zone_serial(pull->old));
    return transfer(connection, TYPE_IXFR) || (!pull->cancelled && transfer(connection, TYPE_AXFR));
}

/* A primary with our own serial does not end the search, as another may be ahead of it. */
static void ask_primaries(struct connection *connection, bool on_notifier)
{
    struct pull *pull = connection->pull;
    const struct upstreams *primaries = &pull->setting->primaries;
    for (size_t i = 0; !pull->zone && i < primaries->count; i++) {
        struct address host = pull->notifier;
        host.port = primaries->items[i].address.port;
        if (address_equal(&host, &primaries->items[i].address) != on_notifier)
            continue;
        pull->from = primaries->items[i].address;
        pull->succeeded |= pull_from_one(connection);
        pull->has_unasked = pull->zone && !on_notifier && i + 1 < primaries->count;
    }
}

void pull_run(struct pull *pull)
{
    struct connection *connection = malloc(sizeof *connection);
    problem_describe(&pull->problem, "out of memory");
    if (connection) {
        connection->pull = pull;
        ask_primaries(connection, true);
        if (!pull->succeeded)
            ask_primaries(connection, false);
    }
    free(connection);
    if (pull->zone)
        copy_save(pull->config->state, pull->zone);
    else if (pull->succeeded)
        copy_touch(pull->config->state, pull->setting->name);
    else if (pull->old)
        pull->copy_age = copy_age(pull->config->state, pull->setting->name);
}
