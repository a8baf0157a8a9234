#pragma once

#include "server/parts.h"

/* For a zeroed server with `flags` set. False when memory or descriptors run out. Call wiring_close
 * in any case. */
bool wiring_open(struct server *server, const struct config *config);
void wiring_close(struct server *server);
