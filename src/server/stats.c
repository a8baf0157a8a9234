#include "server/stats.h"

#include "os/clock.h"

/* Clients choose the type, so only these get a series; the rest count as "other". */
static const uint16_t counted_types[STATS_TYPES - 1] = {
    TYPE_A,  TYPE_AAAA, TYPE_HTTPS, TYPE_PTR, TYPE_TXT,    TYPE_SRV, TYPE_CNAME, TYPE_MX,
    TYPE_NS, TYPE_SOA,  TYPE_SVCB,  TYPE_DS,  TYPE_DNSKEY, TYPE_CAA, TYPE_ANY};

const uint64_t stats_bucket_nanoseconds[] = {100000,     1000000,    5000000,    10000000,
                                             25000000,   50000000,   100000000,  250000000,
                                             1000000000, 2500000000, 10000000000};

static inline void count(counter *value, uint64_t more)
{
    atomic_store_explicit(value, atomic_load_explicit(value, memory_order_relaxed) + more,
                          memory_order_relaxed);
}

void counters_add_query(struct counters *counters, enum answer_source source,
                        const struct query *query, const struct reply *reply)
{
    size_t type = query->has_questions ? 0 : COUNT_OF(counted_types);
    while (type < COUNT_OF(counted_types) && counted_types[type] != query->question.type)
        type++;
    count(&counters->queries[source][MIN_OF(reply->rcode, STATS_RCODES - 1U)][type], 1);
}

void counters_add_latency(struct counters *counters, uint64_t nanoseconds, size_t queries)
{
    size_t bucket = 0;
    while (bucket < STATS_BUCKETS - 1 && nanoseconds > stats_bucket_nanoseconds[bucket])
        bucket++;
    count(&counters->latencies[bucket], queries);
    count(&counters->nanoseconds, nanoseconds * queries);
}

void counters_merge(struct counters *sum, const struct counters *more)
{
    for (size_t source = 0; source < SOURCE_COUNT; source++)
        for (size_t rcode = 0; rcode < STATS_RCODES; rcode++)
            for (size_t type = 0; type < STATS_TYPES; type++)
                count(&sum->queries[source][rcode][type], more->queries[source][rcode][type]);
    for (size_t bucket = 0; bucket < STATS_BUCKETS; bucket++)
        count(&sum->latencies[bucket], more->latencies[bucket]);
    count(&sum->nanoseconds, more->nanoseconds);
}

uint64_t counters_of_source(const struct counters *counters, enum answer_source source)
{
    uint64_t total = 0;
    for (size_t rcode = 0; rcode < STATS_RCODES; rcode++)
        for (size_t type = 0; type < STATS_TYPES; type++)
            total += counters->queries[source][rcode][type];
    return total;
}

struct mnemonic stats_rcode_label(size_t index)
{
    return index < STATS_RCODES - 1 ? rcode_text((unsigned)index) : (struct mnemonic){"other"};
}

struct rrtype_text stats_type_label(size_t index)
{
    return index < STATS_TYPES - 1 ? rrtype_text(counted_types[index])
                                   : (struct rrtype_text){"other"};
}

void stats_sum(const struct stats *stats, struct counters *sum)
{
    const struct list *link = &stats->own.link;
    do
        counters_merge(sum, CONTAINER_OF(link, struct counters, link));
    while ((link = link->next) != &stats->own.link);
}

void stats_sample(struct stats *stats)
{
    struct counters sum = {0};
    stats_sum(stats, &sum);
    for (enum answer_source source = SOURCE_NONE; source < SOURCE_COUNT; source++) {
        uint64_t total = counters_of_source(&sum, source);
        stats->history[stats->samples % HISTORY_SAMPLES][source] =
            (uint32_t)(total - stats->sampled[source]);
        stats->sampled[source] = total;
    }
    stats->samples++;
    stats->sampled_ms = clock_milliseconds();
}

double stats_rate(const struct stats *stats, unsigned seconds)
{
    struct counters sum = {0};
    uint64_t samples =
        MIN_OF(stats->samples, MIN_OF(seconds / HISTORY_SECONDS, (uint64_t)HISTORY_SAMPLES));
    uint64_t queries = 0;
    stats_sum(stats, &sum);
    for (enum answer_source source = SOURCE_NONE; source < SOURCE_COUNT; source++) {
        queries += counters_of_source(&sum, source) - stats->sampled[source];
        for (uint64_t back = 1; back <= samples; back++)
            queries += stats->history[(stats->samples - back) % HISTORY_SAMPLES][source];
    }
    uint64_t span_ms = samples * HISTORY_SECONDS * 1000 + clock_milliseconds() - stats->sampled_ms;
    return (double)queries * 1000 / (double)MAX_OF(span_ms, (uint64_t)1000);
}
