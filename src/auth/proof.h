/* What a signed zone adds for a client that sets DO (RFC 4035, 3.1; RFC 5155, 7.2); an unsigned
 * zone adds nothing. The reply borrows from the zone, on any thread. Names are in lower case. For
 * use inside auth/. */
#pragma once

#include "dns/reply.h"
#include "zone/zone.h"

void proof_add_signatures(struct reply *reply, enum section section, const uint8_t *owner,
                          const struct zone_node *node, struct rrset set);
/* That the name, or its type, does not exist. */
void proof_add_denial(struct reply *reply, const struct zone *zone, const struct zone_match *match,
                      const uint8_t *name);
/* That nothing matches more closely than the wildcard. */
void proof_add_expansion(struct reply *reply, const struct zone *zone,
                         const struct zone_match *match, const uint8_t *name);
/* The cut's DS records, or that it has none. */
void proof_add_delegation(struct reply *reply, const struct zone *zone,
                          const struct zone_node *cut);
