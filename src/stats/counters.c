#include "stats/counters.h"

/* Clients choose the type, so only these get a series; the rest count as "other". */
static const uint16_t counted_types[COUNTED_TYPES - 1] = {
    TYPE_A,  TYPE_AAAA, TYPE_HTTPS, TYPE_PTR, TYPE_TXT,    TYPE_SRV, TYPE_CNAME, TYPE_MX,
    TYPE_NS, TYPE_SOA,  TYPE_SVCB,  TYPE_DS,  TYPE_DNSKEY, TYPE_CAA, TYPE_ANY};

const uint64_t counters_bucket_nanoseconds[] = {100000,     1000000,    5000000,    10000000,
                                                25000000,   50000000,   100000000,  250000000,
                                                1000000000, 2500000000, 10000000000};

static inline void count(counter *value, uint64_t more)
{
    atomic_store_explicit(value, atomic_load_explicit(value, memory_order_relaxed) + more,
                          memory_order_relaxed);
}

void counters_add_query(struct counters *counters, enum answer_source source,
                        enum transport transport, const struct query *query,
                        const struct reply *reply)
{
    size_t type = query->has_questions ? 0 : COUNT_OF(counted_types);
    while (type < COUNT_OF(counted_types) && counted_types[type] != query->question.type)
        type++;
    count(&counters->queries[source][MIN_OF(reply->rcode, COUNTED_RCODES - 1U)][type], 1);
    count(&counters->transports[transport], 1);
}

void counters_add_latency(struct counters *counters, uint64_t nanoseconds, size_t queries)
{
    size_t bucket = 0;
    while (bucket < LATENCY_BUCKETS - 1 && nanoseconds > counters_bucket_nanoseconds[bucket])
        bucket++;
    count(&counters->latencies[bucket], queries);
    count(&counters->nanoseconds, nanoseconds * queries);
}

void counters_merge(struct counters *sum, const struct counters *more)
{
    for (size_t source = 0; source < SOURCE_COUNT; source++)
        for (size_t rcode = 0; rcode < COUNTED_RCODES; rcode++)
            for (size_t type = 0; type < COUNTED_TYPES; type++)
                count(&sum->queries[source][rcode][type], more->queries[source][rcode][type]);
    for (size_t bucket = 0; bucket < LATENCY_BUCKETS; bucket++)
        count(&sum->latencies[bucket], more->latencies[bucket]);
    for (size_t transport = 0; transport < TRANSPORT_COUNT; transport++)
        count(&sum->transports[transport], more->transports[transport]);
    count(&sum->nanoseconds, more->nanoseconds);
}

uint64_t counters_of_source(const struct counters *counters, enum answer_source source)
{
    uint64_t total = 0;
    for (size_t rcode = 0; rcode < COUNTED_RCODES; rcode++)
        for (size_t type = 0; type < COUNTED_TYPES; type++)
            total += counters->queries[source][rcode][type];
    return total;
}

struct mnemonic counters_rcode_label(size_t index)
{
    return index < COUNTED_RCODES - 1 ? rcode_text((unsigned)index) : (struct mnemonic){"other"};
}

struct rrtype_text counters_type_label(size_t index)
{
    return index < COUNTED_TYPES - 1 ? rrtype_text(counted_types[index])
                                     : (struct rrtype_text){"other"};
}
