/* What is kept of each query, as far as the config wants it: a line in the log, counts of the most
 * frequent names and clients, and the recent queries. It owns those, and any thread may add to
 * them. */
#pragma once

#include "base/json.h"
#include "stats/recent.h"

struct query_log;

/* NULL when memory runs out. */
struct query_log *query_log_new(void);
void query_log_free(struct query_log *log);
/* Forgets what the config no longer wants. */
void query_log_configure(struct query_log *log, const struct config *config);

/* The wait is 0 for a query that was answered at once. */
void query_log_add(struct query_log *log, const struct query_context *context,
                   const struct query *query, const struct reply *reply, enum transport transport,
                   uint64_t waited_ns);
/* Adds the most frequent names and clients to an open object. */
void query_log_write_top(struct query_log *log, struct json *json);
struct recent *query_log_recent(struct query_log *log);
