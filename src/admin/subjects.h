#pragma once

#include "answer/rrl.h"
#include "replicate/secondary.h"
#include "serve/request.h"

struct admin_subjects {
    struct environment *environment;
    const struct cache *cache;
    struct upstream_driver *upstream;
    const struct stats *stats;
    struct query_log *query_log;
    const struct rrl *rrl;
    struct requests *requests;
    const struct secondaries *secondaries;
};
