#include "replicate/dispatch.h"

#include <stdlib.h>
#include <time.h>

#include "replicate/updates.h"

struct dispatcher {
    struct dispatcher_setup setup;
    struct operations operations;
};

struct dispatcher *dispatcher_new(const struct dispatcher_setup *setup)
{
    struct dispatcher *dispatcher = malloc(sizeof *dispatcher);
    if (dispatcher)
        *dispatcher = (struct dispatcher){*setup, {setup->environment, setup->responder, 0}};
    return dispatcher;
}

void dispatcher_free(struct dispatcher *dispatcher)
{
    free(dispatcher);
}

void dispatcher_take(struct dispatcher *dispatcher, const struct route *route, const uint8_t *wire,
                     size_t size)
{
    const struct dispatcher_setup *setup = &dispatcher->setup;
    struct operation *operation = operation_new(&dispatcher->operations, route, wire, size);
    if (!operation)
        return;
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
        secondaries_take_notify(setup->secondaries, operation);
    } else if (query->question.type == TYPE_AXFR || query->question.type == TYPE_IXFR) {
        primary_take_request(setup->primary, operation);
    } else {
        requests_start(setup->requests, route, wire, size, &operation->tsig);
        operation_free(operation);
    }
}
