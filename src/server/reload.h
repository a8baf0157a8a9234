/* Reads config and zones again on the writer thread, then swaps them in. */
#pragma once

#include "server/server.h"

/* While one is under way, any number of calls make one more follow it. */
void reload_start(struct server *server);

/* The first load, on the calling thread. Takes over the config. */
bool reload_first(struct server *server, struct config *config);
/* Writes the messages to the log, and empties the list. */
void reload_log_diagnostics(struct diagnostics *list);
