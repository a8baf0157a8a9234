/* hearth as a follower: when it asks its primary, and how it stands with it. It owns the timer and
 * the thread that fetches, and belongs to the event loop. */
#pragma once

#include "replicate/producer.h"
#include "snapshot/changes.h"

struct consumer;

/* Hears of a snapshot with a new replica, just after it has been published. */
typedef void consumer_handler(void *context, const struct changes *changes);

/* NULL when memory or descriptors run out. */
struct consumer *consumer_new(struct event_base *base, struct publisher *publisher,
                              consumer_handler *on_followed, void *context);
/* The publisher must have stopped. */
void consumer_free(struct consumer *consumer);

/* Follows the current snapshot's config, and asks at once. */
void consumer_configure(struct consumer *consumer);
/* Takes over a NOTIFY if it is from the primary and for no secondary zone; otherwise false. */
bool consumer_take_notify(struct consumer *consumer, struct operation *operation);

struct consumer_state {
    struct address primary; /* the one that was asked last */
    enum agreement agreement;
    uint64_t age_seconds; /* since the replica was known to be current */
    const char *error;    /* or NULL */
};

/* The config has `follow`. */
struct consumer_state consumer_state(const struct consumer *consumer);
