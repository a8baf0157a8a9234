/* What stands against signing a zone. The caller owns the zone, on any thread. */
#pragma once

#include "input/diagnostics.h"
#include "zone/zone.h"

/* Why it cannot be signed, or NULL. */
const char *review_obstacle(const struct zone *zone);
/* Reports that, and the records whose signatures a secondary may break. */
void review_for_signing(const struct zone *zone, const char *path, struct diagnostics *list);
