/* Makes the parts of the server, connects them, and frees them in the right order. It runs on the
 * main thread. For use inside server/. */
#pragma once

#include "server/parts.h"

/* For a zeroed server with `flags` set. False when memory or descriptors run out. Call wiring_close
 * in any case. */
bool wiring_open(struct server *server, const struct config *config);
void wiring_close(struct server *server);
