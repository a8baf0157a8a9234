/* Config and zones as one immutable whole. A reload builds the next one aside; an update or a
 * transfer makes one that shares all but the zones it changes. A snapshot holds all that it points
 * to, and any thread may read it. */
#pragma once

#include "snapshot/zone_set.h"

/* How a source of names stood when the snapshot was made. */
struct hosts_state {
    size_t addresses;
    char failure[240]; /* or empty */
};

/* What a lease says of a device. */
struct binding {
    struct address address;
    struct mac mac;
};

struct snapshot {
    struct config *config;
    struct zone_set *files;      /* shared with the snapshots made from this one */
    const char *config_mistakes; /* why the config file as it stands is not in use; or NULL */
    /* Each zone as its file and its updates make it, or as it was transferred. */
    struct catalog sources;
    struct catalog with_hosts; /* the same with the names from hosts files */
    uint64_t hosts_version;
    struct hosts_state *hosts; /* one for each of the config's; NULL in a view */
    struct buffer bindings;    /* empty in a view */
    struct catalog catalog;    /* the zones as served, with automatic PTRs and serials */
    struct listed *lists;
    struct snapshot *views;          /* one for each of the config's; see views.h */
    const struct view_setting *view; /* NULL unless this snapshot is a view */
};

void snapshot_free(void *snapshot);

/* The config's entry for a zone. Never NULL. */
const struct zone_setting *snapshot_setting(const struct snapshot *snapshot, const uint8_t *origin);
