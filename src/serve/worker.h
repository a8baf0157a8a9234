/* A thread that takes batches of UDP queries and answers them from zones and the cache, handing the
 * rest to the event loop. It owns its batch and its counters. The event loop starts and stops
 * it. */
#pragma once

#include "answer/rrl.h"
#include "serve/request.h"

struct worker;

/* What a worker borrows. */
struct worker_setup {
    const struct environment *environment;
    struct epoch *epoch;
    struct rrl *rrl;
    struct stats *stats;
    struct query_log *query_log;
    struct requests *requests;
};

/* Workers share their listener's socket. NULL if it could not start. */
struct worker *worker_start(const struct worker_setup *setup, const struct udp_socket *socket,
                            bool wildcard);
/* It finishes the batch in hand first. */
void worker_stop(struct worker *worker);
