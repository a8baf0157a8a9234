/* Asks one server over TLS or HTTPS, for `hearth query`, and waits for it. */
#pragma once

#include "net/client.h"
#include "upstream/settings.h"

/* A server that is given by name is looked up as by any other program. `authorities` is PEM text,
 * or NULL for the system's. */
bool secure_query(const struct upstream *server, const char *authorities,
                  struct client_exchange *exchange, struct problem *problem);
