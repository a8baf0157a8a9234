/* Keeps the last good version of every zone file under `state`, and brings it back at a start that
 * finds the file broken. It owns those copies, and runs on the writer thread. */
#pragma once

#include "snapshot/snapshot.h"

/* The first load of the zone files, at the start. A file with mistakes falls back on its last good
 * version. */
struct zone_set *backups_load(const struct config *config, const struct view_setting *view,
                              struct diagnostics *list);

/* A zeroed one is ready. */
struct backups {
    bool has_warned;
};

/* Saves the versions that are not yet saved. False if it stopped at the deadline, which is in clock
 * milliseconds. */
bool backups_save(struct backups *backups, const struct snapshot *snapshot, uint64_t deadline);
/* Deletes the copies of the zones that have gone, unless any file has mistakes. */
void backups_prune(const struct snapshot *snapshot);
