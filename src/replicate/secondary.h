/* hearth as a secondary server: when each zone is refreshed, and when it expires. It owns the
 * timers and the threads of the transfers, and belongs to the event loop. */
#pragma once

#include "replicate/operation.h"

struct secondaries;

/* NULL when memory or descriptors run out. */
struct secondaries *secondaries_new(struct event_base *base, struct publisher *publisher);
/* Cancels the transfers under way. The publisher must have stopped. */
void secondaries_free(struct secondaries *secondaries);

/* Follows the current snapshot's config. Each zone is checked at once. */
void secondaries_configure(struct secondaries *secondaries);
void secondaries_take_notify(struct secondaries *secondaries, struct operation *operation);
/* Why the zone's last refresh failed, or NULL. */
const char *secondaries_failure(const struct secondaries *secondaries, const uint8_t *origin);
