/* What is served at the `http` address. */
#pragma once

#include "server/server.h"

/* Opens, moves or closes it. After a failure the old address stays. */
bool web_update(struct server *server, const struct config *config, struct problem *problem);
