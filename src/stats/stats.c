#include "stats/stats.h"

#include <stdlib.h>

#include "os/clock.h"

enum { HISTORY_SAMPLES = 720 };

struct stats {
    struct counters own; /* the loop's, plus those of ended workers; heads the list of the others */
    uint64_t started_ms;
    uint64_t reloads[2]; /* accepted, and with something rejected */
    /* Queries by source in each HISTORY_SECONDS of the last hour, as a ring. */
    uint32_t history[HISTORY_SAMPLES][SOURCE_COUNT];
    uint64_t samples, sampled_ms;
    uint64_t sampled[SOURCE_COUNT];
};

struct stats *stats_new(void)
{
    struct stats *stats = calloc(1, sizeof *stats);
    if (stats) {
        list_init(&stats->own.link);
        stats->started_ms = stats->sampled_ms = clock_milliseconds();
    }
    return stats;
}

void stats_free(struct stats *stats)
{
    free(stats);
}

struct counters *stats_loop_counters(struct stats *stats)
{
    return &stats->own;
}

void stats_add_counters(struct stats *stats, struct counters *counters)
{
    list_append(&stats->own.link, &counters->link);
}

void stats_remove_counters(struct stats *stats, struct counters *counters)
{
    list_remove(&counters->link);
    counters_merge(&stats->own, counters);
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

void stats_write_history(const struct stats *stats, struct json *json)
{
    json_number(json, "history_seconds", HISTORY_SECONDS);
    json_open(json, "history", '{');
    for (enum answer_source source = SOURCE_NONE; source < SOURCE_COUNT; source++) {
        json_open(json, answer_source_names[source], '[');
        for (uint64_t sample = stats->samples - MIN_OF(stats->samples, (uint64_t)HISTORY_SAMPLES);
             sample < stats->samples; sample++)
            json_number(json, NULL, stats->history[sample % HISTORY_SAMPLES][source]);
        json_close(json, ']');
    }
    json_close(json, '}');
}

void stats_count_reload(struct stats *stats, bool rejected)
{
    stats->reloads[rejected]++;
}

uint64_t stats_reloads(const struct stats *stats, bool rejected)
{
    return stats->reloads[rejected];
}

uint64_t stats_uptime_seconds(const struct stats *stats)
{
    return (clock_milliseconds() - stats->started_ms) / 1000;
}
