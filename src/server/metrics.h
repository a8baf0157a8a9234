/* The text format of Prometheus. */
#pragma once

#include "server/server.h"

void metrics_write(struct server *server, struct buffer *out);
