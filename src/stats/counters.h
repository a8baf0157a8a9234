/* Counts of queries. Each thread owns its own, which the event loop adds up when it is asked. */
#pragma once

#include "answer/context.h"
#include "base/list.h"
#include "presentation/mnemonic.h"

enum { COUNTED_RCODES = 8, COUNTED_TYPES = 16, LATENCY_BUCKETS = 12 };

/* One thread writes, and any may read. */
typedef _Atomic uint64_t counter;

struct counters {
    struct list link;
    counter queries[SOURCE_COUNT][COUNTED_RCODES][COUNTED_TYPES];
    counter transports[TRANSPORT_COUNT];
    counter latencies[LATENCY_BUCKETS]; /* the last is for all that are slower */
    counter nanoseconds;
};

void counters_add_query(struct counters *counters, enum answer_source source,
                        enum transport transport, const struct query *query,
                        const struct reply *reply);
void counters_add_latency(struct counters *counters, uint64_t nanoseconds, size_t queries);
void counters_merge(struct counters *sum, const struct counters *more);
uint64_t counters_of_source(const struct counters *counters, enum answer_source source);

/* Labels, and each bucket's bound. */
struct mnemonic counters_rcode_label(size_t index);
struct rrtype_text counters_type_label(size_t index);
extern const uint64_t counters_bucket_nanoseconds[LATENCY_BUCKETS - 1];
