/* Lays out a zone whose sets come as they lay in one: name by name, and in the order of their
 * types. It needs no memory beside the zone's own. One thread uses it. A zeroed one is ready. */
#pragma once

#include "zone/zone.h"

struct zone_sequence {
    struct zone *zone;
    size_t expected_bytes; /* may be set, to spare the growing */
    size_t names;
    uint32_t node;
    uint32_t last_type; /* and the one that it covers */
};

/* False if the set is out of order, or memory runs out. */
bool sequence_add(struct zone_sequence *sequence, const uint8_t *name, struct rrset set,
                  uint32_t line, uint16_t file);
/* Call it in any case. NULL unless `is_whole`, or if a name has come twice. All are within the
 * origin. */
struct zone *sequence_finish(struct zone_sequence *sequence, const uint8_t *origin, bool is_whole);
