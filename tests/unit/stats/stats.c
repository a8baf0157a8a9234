#include "stats/stats.h"

#include "../support/unit.h"

TEST(a_workers_counts_outlast_it_and_are_sampled_by_source)
{
    struct stats *stats = stats_new();
    struct counters worker = {0};
    struct counters sum = {0};
    struct query query = {.has_questions = true, .question.type = TYPE_A};
    struct reply reply = {0};
    struct buffer out = {0};
    stats_add_counters(stats, &worker);
    counters_add_query(&worker, SOURCE_ZONE, TRANSPORT_UDP, &query, &reply);
    counters_add_query(stats_loop_counters(stats), SOURCE_ZONE, TRANSPORT_UDP, &query, &reply);
    stats_sample(stats);
    counters_add_query(&worker, SOURCE_CACHE, TRANSPORT_UDP, &query, &reply);
    stats_remove_counters(stats, &worker);
    stats_sample(stats);
    stats_sum(stats, &sum);
    ck_assert(counters_of_source(&sum, SOURCE_ZONE) == 2 &&
              counters_of_source(&sum, SOURCE_CACHE) == 1);
    stats_write_history(stats, &(struct json){.out = &out});
    assert_has(take_text(&out), "\"zone\": [2, 0], \"cache\": [0, 1]");
    ck_assert(stats_rate(stats, 60) > 0 && stats_rate(stats, 60) <= 3.0 / (2 * HISTORY_SECONDS));
    stats_free(stats);
}
