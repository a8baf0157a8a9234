/* Follows Docker or Traefik, on a thread that it owns. It only ever sends GET. One other thread may
 * use it. */
#pragma once

#include "config/config.h"
#include "discovery/found.h"

struct watch;

/* Copies what it needs of the setting. NULL when memory or threads run out. */
struct watch *watch_start(const struct hosts_setting *setting);
void watch_stop(struct watch *watch);

struct watch_news {
    bool has_names; /* otherwise the source has failed, and the last names stand */
    struct found found;
    struct problem failure; /* or empty */
};

/* False if nothing is new since the last call. The caller frees the leases. */
bool watch_take(struct watch *watch, struct watch_news *news);
