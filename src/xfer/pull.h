/* Brings a secondary zone up to date from its primaries. It blocks, so it runs on a thread of its
 * own. The caller holds the config and the old zone meanwhile, and owns the new zone. */
#pragma once

#include "config/config.h"

struct pull {
    const struct config *config;
    const struct zone_setting *setting;
    const uint8_t *origin;
    bool is_checked_first;   /* the caller saves a new version, if it finds it good */
    struct zone *old;        /* or NULL */
    struct address notifier; /* the host to ask first; size 0: ask all in their order */
    atomic_bool cancelled;
    atomic_bool is_hurried; /* once one primary has answered, do not wait for another's serial */

    /* Results. */
    bool succeeded;
    struct zone *zone; /* NULL if the old one is current */
    bool was_incremental;
    bool was_refused;  /* the last primary that was asked said REFUSED or NOTAUTH */
    bool has_unasked;  /* a primary that was not asked may have a later version still */
    uint64_t copy_age; /* after a failure: seconds since the old zone was known to be current */
    struct address from;
    struct problem problem;
};

void pull_run(struct pull *pull);
