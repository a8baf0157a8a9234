/* Config and zones as one immutable whole. A reload builds the next one aside; an update or a
 * transfer makes one that shares all but the zones it changes. */
#pragma once

#include "snapshot/zone_set.h"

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

void snapshot_free(void *snapshot);

/* The config's entry for a zone. Never NULL. */
const struct zone_setting *snapshot_setting(const struct snapshot *snapshot, const uint8_t *origin);

/* The first view that the client is in, or else the snapshot itself. */
static inline const struct snapshot *snapshot_view_for(const struct snapshot *snapshot,
                                                       const struct link_prefixes *links,
                                                       const struct address *client)
{
    for (size_t i = 0; i < snapshot->config->view_count; i++)
        if (access_allows(&snapshot->config->views[i].clients, links, client))
            return &snapshot->views[i];
    return snapshot;
}
