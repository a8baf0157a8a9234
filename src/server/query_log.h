/* What `log.queries` turns on: a line a query, and the most frequent names and clients. */
#pragma once

#include "server/answer.h"
#include "server/tally.h"

struct leaders {
    struct tally names, clients;
};

/* From any thread. */
void query_log_add(struct leaders *top, const struct occasion *occasion, const struct query *query,
                   const struct reply *reply);
