/* The sources of names that a config has under `hosts`, as they were last read. The composer owns
 * the set, on the writer thread. A zeroed one is empty. For use inside snapshot/. */
#pragma once

#include "snapshot/snapshot.h"
#include "zone/changeset.h"

struct hosts {
    struct buffer entries;
    struct buffer prefixes; /* see prefixes.h */
    uint64_t state_hash;    /* of the folder that the entries were opened with */
    uint32_t next_expiry;   /* Unix time; 0: none */
    uint64_t version;       /* rises whenever the records may differ */
};

/* Follows a new config, and reads every source. False when memory runs out. */
bool hosts_configure(struct hosts *hosts, const struct config *config);
/* Reads the sources that have changed, and notices expiries. */
void hosts_poll(struct hosts *hosts, const struct config *config);
/* Adds the records for names that the zone does not have itself. A hosts file wins over a
 * container, and both over a DHCP client. */
void hosts_add_records(struct hosts *hosts, const struct config *config, const struct zone *zone,
                       struct changeset *changes);
/* One for each of the config's sources, to be freed. NULL when memory runs out. */
struct hosts_state *hosts_describe(const struct hosts *hosts, const struct config *config);
/* Adds a struct binding for each current lease that has a MAC address. */
void hosts_list_bindings(struct hosts *hosts, struct buffer *bindings);
void hosts_free(struct hosts *hosts);
