#include "server/backup_job.h"

#include <stdlib.h>

#include "os/clock.h"
#include "snapshot/backups.h"

/* The job runs in slices, so that an update does not wait for the copies of a thousand zones. */
enum { SLICE_MS = 100 };

struct backup_job {
    struct job job;
    struct publisher *publisher;
    struct backups backups;
    bool is_queued, is_complete, may_prune;
};

static void save_slice(struct job *job)
{
    struct backup_job *backup = CONTAINER_OF(job, struct backup_job, job);
    const struct snapshot *snapshot = publisher_current(backup->publisher);
    backup->is_complete = backups_save(&backup->backups, snapshot, clock_milliseconds() + SLICE_MS);
    if (backup->is_complete && backup->may_prune)
        backups_prune(snapshot);
}

static void queue_next_slice(struct job *job)
{
    struct backup_job *backup = CONTAINER_OF(job, struct backup_job, job);
    backup->is_queued = !backup->is_complete && !publisher_is_stopping(backup->publisher);
    if (backup->is_queued)
        publisher_add_job(backup->publisher, job);
}

void backup_job_start(struct backup_job *backup, bool may_prune)
{
    backup->is_complete = false;
    backup->may_prune = may_prune;
    if (!backup->is_queued)
        queue_next_slice(&backup->job);
}

struct backup_job *backup_job_new(struct publisher *publisher)
{
    struct backup_job *backup = malloc(sizeof *backup);
    if (backup)
        *backup = (struct backup_job){.job = {.run = save_slice, .finish = queue_next_slice},
                                      .publisher = publisher};
    return backup;
}

void backup_job_free(struct backup_job *backup)
{
    if (backup && publisher_current(backup->publisher))
        backups_save(&backup->backups, publisher_current(backup->publisher), UINT64_MAX);
    free(backup);
}
