#include "replicate/dispatch.h"

#include <stdlib.h>
#include <time.h>

#include "replicate/forward.h"
#include "replicate/updates.h"

struct dispatcher {
    struct dispatcher_setup setup;
    struct operations operations;
    struct forwarder forwarder;
};

struct dispatcher *dispatcher_new(const struct dispatcher_setup *setup)
{
    struct dispatcher *dispatcher = malloc(sizeof *dispatcher);
    if (dispatcher) {
        *dispatcher =
            (struct dispatcher){*setup,
                                {.environment = setup->environment, .responder = setup->responder},
                                {.base = setup->base}};
        list_init(&dispatcher->forwarder.updates);
    }
    return dispatcher;
}

void dispatcher_free(struct dispatcher *dispatcher)
{
    if (dispatcher)
        forward_close(&dispatcher->forwarder);
    free(dispatcher);
}

/* One with no signature is not passed on, as the primary might trust it for this server's address.
 */
static bool is_for_primary(const struct operation *operation)
{
    const struct query *query = &operation->query;
    const struct catalog_entry *entry = header_opcode(&query->header) == OPCODE_UPDATE &&
                                                query->header.counts[SECTION_QUESTION] == 1 &&
                                                query->tsig_at
                                            ? operation_zone(operation)
                                            : NULL;
    return entry && snapshot_setting(operation_snapshot(operation), entry->origin)->is_member;
}

void dispatcher_take(struct dispatcher *dispatcher, const struct route *route, const uint8_t *wire,
                     size_t size)
{
    const struct dispatcher_setup *setup = &dispatcher->setup;
    struct operation *operation = operation_new(&dispatcher->operations, route, wire, size);
    if (!operation)
        return;
    if (is_for_primary(operation)) {
        struct address primary = consumer_state(setup->consumer).primary;
        forward_update(&dispatcher->forwarder, operation, &primary);
        return;
    }
    struct query *query = &operation->query;
    const struct config *config = operation_snapshot(operation)->config;
    unsigned rcode = query->tsig_at
                         ? tsig_check_request(&operation->tsig, config->keys, config->key_count,
                                              (struct rdata){wire, (uint16_t)size}, query->tsig_at,
                                              (uint64_t)time(NULL))
                         : RCODE_NOERROR;
    if (rcode) {
        operation_refuse(operation, rcode, tsig_error_text(operation->tsig.error));
    } else if (query->header.counts[SECTION_QUESTION] != 1) {
        query->rcode = RCODE_FORMERR;
        operation_finish(operation, RCODE_FORMERR, "this kind of message has exactly one question");
    } else if (header_opcode(&query->header) == OPCODE_UPDATE) {
        updates_take(setup->publisher, operation);
    } else if (header_opcode(&query->header) == OPCODE_NOTIFY) {
        if (!consumer_take_notify(setup->consumer, operation))
            secondaries_take_notify(setup->secondaries, operation);
    } else if (query->question.type == TYPE_AXFR || query->question.type == TYPE_IXFR) {
        if (!producer_take_request(setup->producer, operation))
            primary_take_request(setup->primary, operation);
    } else {
        requests_start(setup->requests, route, wire, size, &operation->tsig);
        operation_free(operation);
    }
}
