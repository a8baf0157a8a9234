/* Carries out the requests of the control socket. */
#pragma once

#include "server/server.h"

/* Opens the socket under `state`, or moves it there. A failure is a warning. */
void commands_listen(struct server *server, const char *state);
