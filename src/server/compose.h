/* Makes the zones that are served out of their sources, and gives them their serials. */
#pragma once

#include "server/snapshot.h"

/* Fills snapshot->catalog.  False when memory runs out. */
bool compose_zones(struct snapshot *snapshot, struct stores *stores);
