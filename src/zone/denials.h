/* Finds the NSEC or NSEC3 record of a signed zone that matches or covers a name. The zone owns the
 * sorted table, and any thread may search it. */
#pragma once

#include "zone/zone.h"

/* Only before the zone is shared. False when memory runs out. */
bool denials_build(struct zone *zone);

struct denial {
    const struct zone_node *node; /* NULL if the zone is not signed */
    bool matches;                 /* otherwise it covers the name */
};

struct denial denials_find(const struct zone *zone, const uint8_t *name);
