/* The server from start to stop. It owns all parts and the signals, and the calling thread becomes
 * the event loop. */
#pragma once

#include "config/config.h"

/* Serves until SIGTERM or SIGINT. False if it could not start. */
bool server_run(const struct config_flags *flags);
