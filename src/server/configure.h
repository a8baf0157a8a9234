/* Has each part follow a config, at the start and after a reload. It borrows the server, and runs
 * on the event loop. For use inside server/. */
#pragma once

#include "server/parts.h"

/* Binds the config's addresses at the start. False if the server is not to go on. */
bool configure_bind(struct server *server, const struct config *config, struct problem *problem);
/* Sets OpenSSL up if the config has a use for it. At the start, that precedes the first query. */
void configure_crypto(const struct config *config);
/* Starts what the config in service wants done in the background. */
void configure_maintenance(struct server *server);
/* Tries again the addresses that could not be had. */
void configure_retry_sockets(struct server *server);
void configure_after_reload(struct server *server, const struct reloaded *reloaded);
/* The same after a new replica from the primary. */
void configure_after_follow(struct server *server, const struct changes *changes);
