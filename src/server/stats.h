/* Counts of queries. Each thread has its own, which the event loop adds up when it is asked. */
#pragma once

#include "presentation/mnemonic.h"
#include "server/answer.h"

enum {
    STATS_RCODES = 8,
    STATS_TYPES = 16,
    STATS_BUCKETS = 12,
    HISTORY_SECONDS = 5,
    HISTORY_SAMPLES = 720
};

/* One thread writes, and any may read. */
typedef _Atomic uint64_t counter;

struct counters {
    struct list link;
    counter queries[SOURCE_COUNT][STATS_RCODES][STATS_TYPES];
    counter latencies[STATS_BUCKETS]; /* the last is for all that are slower */
    counter nanoseconds;
};

struct stats {
    struct counters
        own; /* the loop's, with those of workers that have ended; it heads their list */
    uint64_t started_ms;
    uint64_t reloads[2]; /* whole, and with something rejected */
    /* Queries by source in each HISTORY_SECONDS of the last hour, as a ring. */
    uint32_t history[HISTORY_SAMPLES][SOURCE_COUNT];
    uint64_t samples, sampled_ms;
    uint64_t sampled[SOURCE_COUNT];
};

void counters_add_query(struct counters *counters, enum answer_source source,
                        const struct query *query, const struct reply *reply);
void counters_add_latency(struct counters *counters, uint64_t nanoseconds, size_t queries);
void counters_merge(struct counters *sum, const struct counters *more);
uint64_t counters_of_source(const struct counters *counters, enum answer_source source);

/* Labels, and each bucket's bound. */
struct mnemonic stats_rcode_label(size_t index);
struct rrtype_text stats_type_label(size_t index);
extern const uint64_t stats_bucket_nanoseconds[STATS_BUCKETS - 1];

/* The rest is for the event loop. `sum` starts zeroed. */
void stats_sum(const struct stats *stats, struct counters *sum);
void stats_sample(struct stats *stats);
/* Queries a second, over about that long. */
double stats_rate(const struct stats *stats, unsigned seconds);
