/* The parts of the server that admin/ reports on and acts on. All are borrowed, and used on the
 * event loop. */
#pragma once

#include "admin/unblocker.h"
#include "answer/rrl.h"
#include "replicate/consumer.h"
#include "replicate/secondary.h"
#include "serve/request.h"
#include "serve/secure.h"

struct admin_subjects {
    struct environment *environment;
    const struct cache *cache;
    struct upstream_driver *upstream;
    const struct stats *stats;
    struct query_log *query_log;
    const struct rrl *rrl;
    struct requests *requests;
    const struct secondaries *secondaries;
    struct unblocker *unblocker;
    const struct producer *producer;
    const struct consumer *consumer;
    const struct secure *secure;
    struct publisher *publisher;
};
