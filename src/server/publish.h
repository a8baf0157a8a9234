/* Puts a new snapshot into service. Only the `finish` of a job may, so that a job can
 * rely on the snapshot that it runs with. */
#pragma once

#include "server/server.h"

/* Swaps it in, and tells the secondaries of each zone that has changed. The old one stays valid
 * until the event loop's next round. */
void publish_snapshot(struct server *server, struct snapshot *next);
/* The same for a change to one zone, after which cached names that it may now cover are dropped. */
void publish_zone(struct server *server, struct snapshot *next, const uint8_t *origin);
