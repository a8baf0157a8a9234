/* The messages of an outgoing transfer, one at a time, from one version of the zone. It holds that
 * version, and runs on the event loop. */
#pragma once

#include "dns/query.h"
#include "xfer/tsig.h"
#include "zone/zone.h"

enum transfer_kind { TRANSFER_WHOLE, TRANSFER_CHANGES, TRANSFER_SOA_ONLY };

/* Set the first five; the sender owns them from then on. */
struct sender {
    struct zone *zone;
    enum transfer_kind kind;
    struct buffer changes; /* from history_since */
    struct tsig tsig;
    struct query query;
    /* Optional: adds more to `changes`, once they have been sent and emptied. */
    void (*refill)(void *context, struct buffer *changes);
    void *context;

    enum { STAGE_OPENING, STAGE_BODY, STAGE_CLOSING, STAGE_DONE } stage;
    size_t changes_sent;
    const struct zone_node *node;
    struct set_walk sets;
    const uint8_t *owner;
    struct rrset rest; /* of the set in hand */
};

/* Returns the size of the next message, or 0 after the last. */
size_t sender_next(struct sender *sender, uint8_t out[MESSAGE_MAX_SIZE], uint64_t now);
void sender_free(struct sender *sender);
