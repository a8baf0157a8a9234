/* Finds the NSEC or NSEC3 record of a signed zone that matches or covers a name. The zone owns the
 * sorted table, and any thread may search it. */
#pragma once

#include "zone/zone.h"

/* Only before the zone is shared. For a layer, `old` is the zone that it changes. False when memory
 * runs out. */
bool denials_build(struct zone *zone, const struct zone *old);

/* The names that have such a record, in canonical order. */
static inline size_t denials_count(const struct zone *zone)
{
    return BUFFER_COUNT(&zone->denials, uint32_t);
}
static inline const struct zone_node *denials_at(const struct zone *zone, size_t index)
{
    return zone_node_at(zone, BUFFER_ITEMS(&zone->denials, uint32_t)[index]);
}
/* Counts the name itself too. */
size_t denials_count_up_to(const struct zone *zone, const uint8_t *name);

struct denial_link {
    const struct zone_node *node; /* NULL if the zone is not signed */
    bool matches;                 /* otherwise it covers the name */
};

struct denial_link denials_find(const struct zone *zone, const uint8_t *name);
