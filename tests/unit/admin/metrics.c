#include "admin/metrics.h"

#include "../support/server.h"

static const char *const samples[] = {
    "hearth_queries_total{source=\"zone\",rcode=\"NOERROR\",type=\"A\"} 2",
    "hearth_queries_total{source=\"zone\",rcode=\"NXDOMAIN\",type=\"other\"} 1",
    "hearth_queries_total{source=\"blocked\",rcode=\"NOERROR\",type=\"A\"} 0",
    "hearth_query_duration_seconds_bucket{le=\"0.001\"} 0",
    "hearth_query_duration_seconds_bucket{le=\"0.005\"} 3",
    "hearth_query_duration_seconds_bucket{le=\"+Inf\"} 3",
    "hearth_query_duration_seconds_sum 0.006000",
    "hearth_zones 3",
    "hearth_zones_failed 1",
    "hearth_zone_serial{zone=\"z\"} 7",
    "hearth_zone_records{zone=\"q\\\\\\\"b\"} 2",
};

TABLE_TEST(each_sample_has_its_line, samples)
{
    struct buffer out = {0};
    put_text("zones/z.yaml", "soa: {serial: 7}\nrecords: {a: 10.0.0.1}");
    put_text("zones/odd.yaml", "zone: 'q\\\"b'\nrecords: {}");
    put_text("zones/bad.yaml", "[");
    start_server("");
    ask("a.z"), ask("a.z"), ask("no.z TYPE999");
    counters_add_latency(stats_loop_counters(server.stats), 2000000, 3);
    struct admin_subjects subjects = server_subjects();
    metrics_write(&subjects, &out);
    assert_has(take_text(&out), printed("\n%s\n", *row));
}
