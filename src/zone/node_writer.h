/* Lays out nodes at the end of the block of a zone that no other thread sees yet. The caller checks
 * the block for lack of memory. For use inside zone/. */
#pragma once

#include "zone/zone.h"

/* Returns the node's offset in the block, in units of four bytes. */
uint32_t node_begin(struct zone *zone, const uint8_t *name, uint32_t children, uint8_t flags);
/* Returns the room for the set's data, or NULL. */
uint8_t *node_add_set(struct zone *zone, uint32_t node, const struct zone_set_header *header);
/* Sets the flags that follow from the sets, and adds them to the zone's count and digest. */
void node_end(struct zone *zone, uint32_t node, bool is_apex);
