#pragma once

#include "config/config.h"

/* Serves until SIGTERM or SIGINT. False if it could not start. */
bool server_run(const struct config_flags *flags);
