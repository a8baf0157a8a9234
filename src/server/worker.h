/* A thread that answers UDP from zones and the cache, and hands the rest to the event loop. */
#pragma once

#include "server/server.h"

struct worker;

/* Workers share their listener's socket. NULL if it could not start. */
struct worker *worker_start(struct server *server, uint64_t listener, int fd, bool wildcard);
/* It finishes the batch in hand first. */
void worker_stop(struct worker *worker);
