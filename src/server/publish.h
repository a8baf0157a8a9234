/* Puts a new snapshot into service. Between reloads, only the event loop makes them. */
#pragma once

#include "server/server.h"

/* Swaps it in, and tells the secondaries of each zone that has changed. The old one stays valid
 * until the event loop's next round. */
void publish_snapshot(struct server *server, struct snapshot *next);
/* The same for a change to one zone, after which cached names that it may now cover are dropped. */
void publish_zone(struct server *server, struct snapshot *next, const uint8_t *origin);

/* Something that needs the stores, and so waits while a reload has them. */
struct turn {
    struct list link;
    void (*take)(struct server *server, struct turn *turn);
};

/* Now, or once the reload has ended. */
void publish_await_turn(struct server *server, struct turn *turn);
void publish_give_turns(struct server *server);
