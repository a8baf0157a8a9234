/* What a top-level `transfer` offers beyond the zones that are served: the catalog zone, a reverse
 * zone for each private network with automatic PTRs, and the parts for hearth followers. The
 * snapshot holds them. They are made on the writer thread, and any thread may visit them. */
#pragma once

#include "snapshot/snapshot.h"

struct serials;

/* Call it once the zones and the views are complete. `previous` may be NULL. False when memory runs
 * out. */
bool offers_compose(struct snapshot *snapshot, const struct snapshot *previous,
                    struct serials *serials);
/* The parts are borrowed. */
void offers_visit_parts(const struct snapshot *snapshot,
                        void (*visit)(void *context, struct part *part), void *context);
