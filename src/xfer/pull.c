#include "xfer/pull.h"

#include <stdlib.h>

#include "dns/collect.h"
#include "os/clock.h"
#include "xfer/connection.h"
#include "xfer/copy.h"
#include "xfer/receiver.h"

enum { WHOLE_TRANSFER_MS = 600000 };

/* Each question has a connection of its own, as some servers close it after one. */
static bool ask(struct pull *pull, struct connection *connection, uint16_t type)
{
    connection_open(connection, pull->config, &pull->from, pull->setting->primary_key,
                    pull->succeeded && type == TYPE_SOA ? &pull->is_hurried : &pull->cancelled,
                    &pull->problem);
    return connection_ask(connection, pull->origin, type,
                          type == TYPE_IXFR ? pull->old->soa : (struct rrset){0});
}

static bool ask_serial(struct pull *pull, struct connection *connection, uint32_t *serial)
{
    struct message message = {0};
    bool heard = ask(pull, connection, TYPE_SOA) && connection_receive(connection, &message);
    const struct record *soa = heard && message.header.flags & FLAG_AA
                                   ? message_find(&message, SECTION_ANSWER, pull->origin, TYPE_SOA)
                                   : NULL;
    if (soa)
        *serial = soa_serial(soa->rdata);
    else if (heard)
        problem_describe(&pull->problem, "it does not serve the zone");
    message_free(&message);
    connection_close(connection);
    return soa;
}

static bool transfer(struct pull *pull, struct connection *connection, uint16_t type)
{
    struct receiver receiver;
    uint64_t deadline = clock_milliseconds() + WHOLE_TRANSFER_MS;
    receiver_init(&receiver, pull->origin, type == TYPE_IXFR ? pull->old : NULL);
    bool going = ask(pull, connection, type);
    while (going && receiver.state < RECEIVED_ALL) {
        struct message message;
        going = connection_receive(connection, &message) &&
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
    connection_close(connection);
    return going;
}

static bool pull_from_one(struct pull *pull, struct connection *connection)
{
    uint32_t serial;
    if (!pull->old)
        return transfer(pull, connection, TYPE_AXFR);
    if (!ask_serial(pull, connection, &serial))
        return false;
    if (serial == zone_serial(pull->old))
        return true;
    if (!serial_is_after(serial, zone_serial(pull->old)))
        return problem_set(&pull->problem, "its serial %u is behind our %u; raise it there", serial,
                           zone_serial(pull->old));
    return transfer(pull, connection, TYPE_IXFR) ||
           (!pull->cancelled && transfer(pull, connection, TYPE_AXFR));
}

/* A primary with our own serial does not end the search, as another may be ahead of it. */
static void ask_primaries(struct pull *pull, struct connection *connection, bool on_notifier)
{
    const struct upstreams *primaries = &pull->setting->primaries;
    for (size_t i = 0; !pull->zone && i < primaries->count; i++) {
        struct address host = pull->notifier;
        host.port = primaries->items[i].address.port;
        if (address_equal(&host, &primaries->items[i].address) != on_notifier)
            continue;
        pull->from = primaries->items[i].address;
        pull->succeeded |= pull_from_one(pull, connection);
        pull->was_refused =
            connection->rcode == RCODE_REFUSED || connection->rcode == RCODE_NOTAUTH;
        pull->has_unasked = pull->zone && !on_notifier && i + 1 < primaries->count;
    }
}

void pull_run(struct pull *pull)
{
    struct connection *connection = malloc(sizeof *connection);
    problem_describe(&pull->problem, "out of memory");
    if (connection) {
        ask_primaries(pull, connection, true);
        if (!pull->succeeded)
            ask_primaries(pull, connection, false);
    }
    free(connection);
    if (pull->zone && pull->is_checked_first)
        return;
    if (pull->zone)
        copy_save(pull->config->state, pull->zone);
    else if (pull->succeeded)
        copy_touch(pull->config->state, pull->origin);
    else if (pull->old)
        pull->copy_age = copy_age(pull->config->state, pull->origin);
}
