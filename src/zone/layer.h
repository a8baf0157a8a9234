/* A changed zone is a thin layer of whole nodes over the old one, which it shares. A layer takes in
 * the one below unless that is far larger, so there are few, and a change costs about its own size
 * and not the zone's. A layer holds a reference to the zone below it; any thread may make one. */
#pragma once

#include "zone/changeset.h"

/* A new zone, not yet shared; NULL when memory runs out. A CNAME and other data displace each
 * other. Every name must be within the zone, which must keep its SOA. */
struct zone *zone_change(struct zone *zone, const struct changeset *changeset);
