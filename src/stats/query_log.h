/* Logs each query, and counts the most frequent names and clients. It owns those counts, and any
 * thread may add to them. */
#pragma once

#include "answer/context.h"
#include "base/json.h"

struct query_log;

/* NULL when memory runs out. */
struct query_log *query_log_new(void);
void query_log_free(struct query_log *log);

void query_log_add(struct query_log *log, const struct query_context *context,
                   const struct query *query, const struct reply *reply);
/* Adds the most frequent names and clients to an open object. */
void query_log_write_top(struct query_log *log, struct json *json);
void query_log_clear(struct query_log *log);
