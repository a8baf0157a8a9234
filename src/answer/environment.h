/* What all query contexts start from: the snapshot, the cache, this host's links, the cookie secret
 * and the pause of blocking. It owns the last three. The event loop changes it, and any thread may
 * read it. */
#pragma once

#include "answer/context.h"
#include "follow/manifest.h"
#include "snapshot/publisher.h"

struct environment;

/* Borrows its arguments. NULL when memory runs out. */
struct environment *environment_new(const struct publisher *publisher, struct cache *cache,
                                    struct epoch *epoch);
void environment_free(struct environment *environment);

/* Starts a query at the present time. A worker may call it too, inside an epoch. */
bool environment_begin_query(const struct environment *environment, struct query_context *context,
                             struct address client);

const struct snapshot *environment_snapshot(const struct environment *environment);
const struct link_prefixes *environment_links(const struct environment *environment);
/* Reads the host's IPv6 prefixes again, as a provider may change them at any time. */
void environment_refresh_links(struct environment *environment);

/* 0 ends a pause. */
void environment_pause_blocking(struct environment *environment, uint32_t seconds);
uint64_t environment_paused_seconds(const struct environment *environment);

/* Call it every few seconds, for summer time. */
void environment_refresh_time_zone(struct environment *environment);

/* Each setter takes over its argument, which may be NULL. */
const struct devices *environment_devices(const struct environment *environment);
void environment_set_devices(struct environment *environment, struct devices *devices);
const struct allowances *environment_allowances(const struct environment *environment);
void environment_set_allowances(struct environment *environment, struct allowances *allowances);
/* The devices are behind while the descriptor is readable, or `is_reading`. -1: there is none. */
void environment_watch_neighbours(struct environment *environment, int fd, bool is_reading);
/* What followers need of it. For the event loop. */
struct manifest_moment environment_moment(const struct environment *environment);
