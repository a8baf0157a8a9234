/* Looks up the forwarders that are given by name, with a second resolver: in the zones, through the
 * forwarders that have an address, or else by iteration. The system's resolver is never asked, as
 * it may be hearth. It owns that resolver, which exists only once it is needed, and belongs to the
 * event loop. For use inside server/. */
#pragma once

#include "net/upstream.h"
#include "snapshot/publisher.h"

struct bootstrap;

/* It takes the loop and the local answers from `main`. NULL when memory runs out. */
struct bootstrap *bootstrap_new(const struct upstream_driver *main,
                                const struct publisher *publisher, struct epoch *epoch);
void bootstrap_free(struct bootstrap *bootstrap);
/* A resolver's find_forwarder. The last addresses that were found last until others are. */
struct host_addresses bootstrap_find(struct bootstrap *bootstrap, const uint8_t *name);
