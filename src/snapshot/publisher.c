#include "snapshot/publisher.h"

#include <stdlib.h>

struct publisher {
    _Atomic(struct snapshot *) current;
    atomic_bool is_stopping;
    struct epoch *epoch;
    struct composer *composer;
    struct job_queue jobs;
    publish_handler *on_publish;
    void *context;
};

struct publisher *publisher_new(struct event_base *base, struct epoch *epoch,
                                publish_handler *on_publish, void *context)
{
    struct publisher *publisher = malloc(sizeof *publisher);
    if (!publisher)
        return NULL;
    *publisher = (struct publisher){
        .epoch = epoch, .composer = composer_new(), .on_publish = on_publish, .context = context};
    if (job_queue_open(&publisher->jobs, base) && publisher->composer)
        return publisher;
    publisher_free(publisher);
    return NULL;
}

void publisher_stop(struct publisher *publisher)
{
    if (publisher && !atomic_exchange(&publisher->is_stopping, true))
        job_queue_close(&publisher->jobs);
}

void publisher_free(struct publisher *publisher)
{
    if (!publisher)
        return;
    publisher_stop(publisher);
    snapshot_free(publisher->current);
    composer_free(publisher->composer);
    free(publisher);
}

const struct snapshot *publisher_current(const struct publisher *publisher)
{
    return publisher->current;
}

bool publisher_is_stopping(const struct publisher *publisher)
{
    return publisher->is_stopping;
}

void publisher_add_job(struct publisher *publisher, struct job *job)
{
    job_queue_add(&publisher->jobs, job);
}

size_t publisher_job_count(const struct publisher *publisher)
{
    return publisher->jobs.count;
}

struct composer *publisher_composer(struct publisher *publisher)
{
    return publisher->composer;
}

void publisher_publish(struct publisher *publisher, struct snapshot *next, const uint8_t *origin)
{
    struct snapshot *old = atomic_exchange(&publisher->current, next);
    publisher->on_publish(publisher->context, old, next, origin);
    if (old)
        epoch_retire(publisher->epoch, old, snapshot_free);
}

static void compose_refresh(struct job *job)
{
    struct refresh *refresh = CONTAINER_OF(job, struct refresh, job);
    refresh->next = refresh->compose(refresh->publisher->composer, refresh->publisher->current);
}

static void publish_refresh(struct job *job)
{
    struct refresh *refresh = CONTAINER_OF(job, struct refresh, job);
    if (refresh->next)
        publisher_publish(refresh->publisher, refresh->next, NULL);
    refresh->next = NULL;
    refresh->publisher = NULL;
}

bool publisher_refresh(struct publisher *publisher, struct refresh *refresh)
{
    if (refresh->publisher)
        return false;
    refresh->publisher = publisher;
    refresh->job = (struct job){.run = compose_refresh, .finish = publish_refresh};
    publisher_add_job(publisher, &refresh->job);
    return true;
}
