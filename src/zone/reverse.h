/* Automatic PTRs: a zone's addresses, sorted, each with the first name that has it. The zone owns
 * the table, and any thread may search it. */
#pragma once

#include "base/address.h"
#include "zone/catalog.h"

/* Follows zone->options. Only before the zone is shared. False when memory runs out. */
bool reverse_build(struct zone *zone);

/* Visits each address with each name that has it; for one address, the first name first. */
void reverse_visit(const struct zone *zone,
                   void (*visit)(void *context, const struct address *address,
                                 const struct zone_node *host, uint32_t ttl),
                   void *context);

struct reverse_match {
    const struct zone *zone;      /* NULL: no address is at or below the name */
    const struct zone_node *host; /* NULL: the name is a network, with an address in it */
    uint16_t type;                /* of the host's record */
};

/* `name` is in lower case. Of several zones, the first wins. */
struct reverse_match reverse_find(const struct catalog *catalog, const uint8_t *name);
/* The first name that has the address; or NULL. */
const uint8_t *reverse_find_host(const struct catalog *catalog, const struct address *address);
