/* The server's totals: all threads' counters, the last hour's samples and the reloads. It borrows
 * the workers' counters, and belongs to the event loop. */
#pragma once

#include "base/json.h"
#include "stats/counters.h"

enum { HISTORY_SECONDS = 5 };

struct stats;

/* NULL when memory runs out. */
struct stats *stats_new(void);
void stats_free(struct stats *stats);

/* The counters of the event loop itself. */
struct counters *stats_loop_counters(struct stats *stats);
/* A worker's counters stay its own. What they hold when they are removed goes on being counted. */
void stats_add_counters(struct stats *stats, struct counters *counters);
void stats_remove_counters(struct stats *stats, struct counters *counters);
/* Adds all threads' counters to `sum`. */
void stats_sum(const struct stats *stats, struct counters *sum);

/* Call it every HISTORY_SECONDS. */
void stats_sample(struct stats *stats);
/* Queries a second, over about that long. */
double stats_rate(const struct stats *stats, unsigned seconds);
/* Adds the last hour's samples, by source, to an open object. */
void stats_write_history(const struct stats *stats, struct json *json);

void stats_count_reload(struct stats *stats, bool rejected);
uint64_t stats_reloads(const struct stats *stats, bool rejected);
uint64_t stats_uptime_seconds(const struct stats *stats);
