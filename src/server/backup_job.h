/* Has the writer thread save the zones' last good versions after each load. It owns that job, and
 * belongs to the event loop. For use inside server/. */
#pragma once

#include "snapshot/publisher.h"

struct backup_job;

/* NULL when memory runs out. */
struct backup_job *backup_job_new(struct publisher *publisher);
/* Saves what is left, on the calling thread. The publisher must have stopped. */
void backup_job_free(struct backup_job *backup);
/* For a new config. `may_prune` is false if the state folder may be another server's. */
void backup_job_start(struct backup_job *backup, bool may_prune);
