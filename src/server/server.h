/* The server from start to stop. It owns all parts and the signals, and the calling thread becomes
 * the event loop. */
#pragma once

#include "config/config.h"

/* Returns the exit status. Under systemd it is EX_TEMPFAIL if another try may succeed. */
int server_run(const struct config_flags *flags);
