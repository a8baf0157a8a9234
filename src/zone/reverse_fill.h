/* Automatic PTRs as real records in a reverse zone, which is how a secondary gets them. It runs on
 * the writer thread, and the caller owns the new zone. */
#pragma once

#include "zone/catalog.h"

/* Both return a new reference, or NULL when memory runs out. */

/* The zone with a PTR for each address in the catalog that it has no name for. */
struct zone *reverse_fill(struct zone *zone, const struct catalog *catalog);
/* The same, at the cost of only the changes. `filled` is the result for `before`, which has other
 * versions of the same zones in the same order. */
struct zone *reverse_refill(struct zone *zone, const struct catalog *catalog, struct zone *filled,
                            const struct catalog *before);
