/* Checks the TSIG of an operation, and passes it to the primary, a secondary or the updates. It
 * borrows those, and runs on the event loop. */
#pragma once

#include "replicate/consumer.h"
#include "replicate/primary.h"
#include "replicate/secondary.h"
#include "serve/request.h"

struct dispatcher;

struct dispatcher_setup {
    const struct environment *environment;
    struct responder *responder;
    struct requests *requests;
    struct publisher *publisher;
    struct primary *primary;
    struct secondaries *secondaries;
    struct producer *producer;
    struct consumer *consumer;
    struct event_base *base;
};

/* NULL when memory runs out. */
struct dispatcher *dispatcher_new(const struct dispatcher_setup *setup);
/* No operation may be under way. */
void dispatcher_free(struct dispatcher *dispatcher);
/* For a message that query_is_operation is true for. */
void dispatcher_take(struct dispatcher *dispatcher, const struct route *route, const uint8_t *wire,
                     size_t size);
