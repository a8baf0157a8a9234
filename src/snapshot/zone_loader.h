/* Reads the zone files that a config names into a zone set, which the caller then holds. A server
 * calls it on the writer thread. */
#pragma once

#include "snapshot/zone_set.h"

/* Mistakes in files go to the list; only lack of memory fails the load. Unchanged zones are shared
 * with `previous`, which may be NULL. `view` is NULL for the main zones. */
struct zone_set *zone_set_load(const struct config *config, const struct view_setting *view,
                               const struct zone_set *previous, struct diagnostics *list);
/* For a server's start. A large file that has not changed comes from its last good copy. */
struct zone_set *zone_set_load_first(const struct config *config, const struct view_setting *view,
                                     struct diagnostics *list);
