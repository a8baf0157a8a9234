/* Config and zones as one immutable whole. A reload builds the next one aside; an update or a
 * transfer makes one that shares all but the zones it changes. */
#pragma once

#include "server/hosts.h"
#include "server/journals.h"
#include "server/serials.h"
#include "server/zone_set.h"

struct snapshot {
    struct config *config;
    struct zone_set *files;      /* shared */
    const char *config_mistakes; /* why the config file as it stands is not in use; or NULL */
    struct catalog
        sources; /* each zone as its file and its updates make it, or as it was transferred */
    struct catalog with_hosts; /* the same with the names from hosts files */
    uint64_t hosts_version;
    struct catalog catalog; /* as it is served: with what is added to it, and its serial */
    struct listed *lists;
    struct snapshot *views;          /* one for each of the config's; see views.h */
    const struct view_setting *view; /* NULL unless this is one */
};

/* What outlasts snapshots. It belongs to the writer thread. */
struct stores {
    struct serials serials;
    struct journals journals;
    struct hosts hosts;
};

/* Takes over the reference to the config. `previous` may be NULL. NULL when memory runs out. */
struct snapshot *snapshot_build(struct config *config, const struct snapshot *previous,
                                struct stores *stores, struct diagnostics *list);
/* A copy, composed anew. Unless `origin` is NULL, that zone gets `source`, which may be NULL. */
struct snapshot *snapshot_with(const struct snapshot *previous, const uint8_t *origin,
                               struct zone *source, struct stores *stores);
void snapshot_free(void *snapshot);

/* The config's entry for a zone. Never NULL. */
const struct zone_setting *snapshot_setting(const struct snapshot *snapshot, const uint8_t *origin);
