/* Starts and stops what a config wants done in the background. */
#pragma once

#include "server/server.h"

/* On the writer thread: before the files are read, so that no change falls in between; and after,
 * for new ones. `zones` may be NULL. */
void upkeep_watch_files(struct server *server, const struct config *config,
                        const struct zone_set *zones);
/* For the config in service: secondary zones, downloads and lease files. */
void upkeep_follow_config(struct server *server);
