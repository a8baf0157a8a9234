/* Config and zones as one immutable whole. A reload builds the next one aside; an update or a
 * transfer makes one that shares all but the zones it changes. A snapshot holds all that it points
 * to, and any thread may read it. */
#pragma once

#include "follow/replica.h"
#include "policy/leases.h"
#include "sign/state.h"
#include "snapshot/zone_set.h"

/* How a source of names stood when the snapshot was made. */
struct hosts_state {
    size_t addresses, skipped;
    char failure[240]; /* or empty */
};

struct interface_prefix {
    char interface[INTERFACE_NAME_SIZE];
    struct address prefix; /* size 0: it has none */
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
    struct buffer
        prefixes; /* of struct interface_prefix, for each that a zone names; empty in a view */
    struct buffer signing;  /* of struct signing_state; empty in a view */
    struct buffer bindings; /* empty in a view */
    struct catalog catalog; /* the zones as served, with automatic PTRs and serials */
    struct catalog
        offered; /* the zones that are only for transfers; see offers.h. Borrowed in a view. */
    struct replica *replica;    /* what `follow` has brought; or NULL */
    bool has_followed_mistakes; /* some of the primary's settings could not be read */
    struct listed *lists;
    struct snapshot *views;          /* one for each of the config's; see views.h */
    const struct view_setting *view; /* NULL unless this snapshot is a view */
};

void snapshot_free(void *snapshot);

/* The config's entry for a zone. Never NULL. */
const struct zone_setting *snapshot_setting(const struct snapshot *snapshot, const uint8_t *origin);
/* Who may transfer the zone. Another make of server would take an overlay for the whole domain, so
 * the top-level `transfer` leaves those out. */
const struct transfer_setting *snapshot_transfer(const struct snapshot *snapshot,
                                                 const uint8_t *origin);
