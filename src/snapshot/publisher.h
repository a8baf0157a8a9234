/* Owns the snapshot in service and the writer thread, whose jobs make the next one. It belongs to
 * the event loop, which swaps the two. */
#pragma once

#include "base/epoch.h"
#include "net/job_queue.h"
#include "snapshot/composer.h"

struct publisher;

/* Hears of each new snapshot. `old` is NULL at the start, and valid until the loop's next round.
 * `origin` is the one zone that an update or a transfer has changed, or NULL. */
typedef void publish_handler(void *context, const struct snapshot *old, const struct snapshot *next,
                             const uint8_t *origin);

/* NULL when memory or descriptors run out. */
struct publisher *publisher_new(struct event_base *base, struct epoch *epoch,
                                publish_handler *on_publish, void *context);
/* Waits for the job under way. Other jobs, and any later ones, finish without having run. */
void publisher_stop(struct publisher *publisher);
void publisher_free(struct publisher *publisher);

/* For any thread: the event loop, a job, or a worker inside an epoch. NULL before the first. */
const struct snapshot *publisher_current(const struct publisher *publisher);
bool publisher_is_stopping(const struct publisher *publisher);

void publisher_add_job(struct publisher *publisher, struct job *job);
size_t publisher_job_count(const struct publisher *publisher);
/* For the `run` of a job. */
struct composer *publisher_composer(struct publisher *publisher);
/* Takes over the snapshot. Only the `finish` of a job may call it, so that the current snapshot
 * never changes while a job runs. */
void publisher_publish(struct publisher *publisher, struct snapshot *next, const uint8_t *origin);

/* A job that makes a snapshot of the current one, and publishes it. Its owner sets `compose`, which
 * returns NULL if nothing has changed. */
struct refresh {
    struct snapshot *(*compose)(struct composer *composer, const struct snapshot *current);
    struct publisher *publisher; /* NULL unless it is under way */
    struct job job;
    struct snapshot *next;
};

/* False if it is under way already. */
bool publisher_refresh(struct publisher *publisher, struct refresh *refresh);
