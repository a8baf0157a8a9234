/* Brings a follower's replica up to date from its primary. It blocks, so it runs on a thread of its
 * own. The caller holds the config and the old replica meanwhile, and owns the new one. */
#pragma once

#include "follow/replica.h"
#include "xfer/pull.h"

struct sync {
    const struct config *config;
    struct replica *old; /* or NULL */
    bool has_mistakes;   /* some of the old one's settings could not be read; the primary is told */
    bool touches;        /* note on the disk that the old one is current */
    bool saves_all;      /* the last save failed, so the files may be behind the old one */
    struct pull pull;    /* its `cancelled` and `is_hurried` end the sync */

    /* Results. */
    bool succeeded;
    struct replica *next; /* NULL if the old one is current */
    int save_error;       /* an errno value */
    uint64_t copy_age;    /* after a failure: seconds since the old one was known to be current */
    struct address from;
    struct problem problem;
};

void sync_run(struct sync *sync);
