/* Turns the messages of an incoming AXFR or IXFR into a zone (RFC 5936, 1995). It owns the records
 * until the zone is made, on the transfer's thread. */
#pragma once

#include "base/problem.h"
#include "dns/message.h"
#include "zone/builder.h"
#include "zone/changeset.h"

struct receiver {
    struct zone *old; /* borrowed; NULL for an AXFR */
    enum {
        RECEIVING_NOTHING_YET,
        RECEIVING_UNDECIDED,
        RECEIVING_WHOLE,
        RECEIVING_REMOVALS,
        RECEIVING_ADDITIONS,
        RECEIVED_ALL,
        RECEIVED_NO_NEWS
    } state;
    uint32_t final_serial, serial;
    size_t bytes;
    bool is_incremental;
    struct zone_builder builder;
    struct changeset changes;
};

void receiver_init(struct receiver *receiver, const uint8_t *origin, struct zone *old);
bool receiver_take(struct receiver *receiver, const struct message *message,
                   struct problem *problem);
/* Once the state is RECEIVED_ALL. NULL if it is no zone. */
struct zone *receiver_finish(struct receiver *receiver, struct problem *problem);
void receiver_free(struct receiver *receiver);
