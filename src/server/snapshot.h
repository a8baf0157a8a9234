/* Config and zones as one immutable whole. A reload builds the next one aside. */
#pragma once

#include "server/serials.h"
#include "server/zone_set.h"

struct snapshot {
    struct config *config;
    const char *config_mistakes; /* why the config file as it stands is not in use; or NULL */
    struct zone_set zones;
};

/* Takes over the reference to the config. `previous` may be NULL. NULL when memory runs out. */
struct snapshot *snapshot_build(struct config *config, const struct snapshot *previous,
                                struct serials *serials, struct diagnostics *list);
void snapshot_free(void *snapshot);
