#include "admin/metrics.h"

#include <inttypes.h>

#include "admin/pairing.h"
#include "admin/signing_text.h"
#include "presentation/name_text.h"

static void begin(struct buffer *out, const char *name, const char *type, const char *help)
{
    buffer_printf(out, "# HELP hearth_%s %s\n# TYPE hearth_%s %s\n", name, help, name, type);
}

static void add_gauge(struct buffer *out, const char *name, const char *help, uint64_t value)
{
    begin(out, name, "gauge", help);
    buffer_printf(out, "hearth_%s %" PRIu64 "\n", name, value);
}

static void add_queries(struct buffer *out, const struct counters *sum)
{
    begin(out, "queries_total", "counter", "Queries answered.");
    for (size_t source = 0; source < SOURCE_COUNT; source++)
        for (size_t rcode = 0; rcode < COUNTED_RCODES; rcode++)
            for (size_t type = 0; type < COUNTED_TYPES; type++)
                if (sum->queries[source][rcode][type] || (source && !rcode && !type))
                    buffer_printf(
                        out,
                        "hearth_queries_total{source=\"%s\",rcode=\"%s\",type=\"%s\"} %" PRIu64
                        "\n",
                        answer_source_names[source], counters_rcode_label(rcode).text,
                        counters_type_label(type).text,
                        (uint64_t)sum->queries[source][rcode][type]);

    begin(out, "queries_by_transport_total", "counter", "Queries answered, by how they came.");
    for (size_t transport = 0; transport < TRANSPORT_COUNT; transport++)
        buffer_printf(out, "hearth_queries_by_transport_total{transport=\"%s\"} %" PRIu64 "\n",
                      transport_names[transport], (uint64_t)sum->transports[transport]);

    begin(out, "query_duration_seconds", "histogram", "Time from reading a query to its reply.");
    uint64_t total = 0;
    for (size_t bucket = 0; bucket < LATENCY_BUCKETS - 1; bucket++) {
        total += sum->latencies[bucket];
        buffer_printf(out, "hearth_query_duration_seconds_bucket{le=\"%g\"} %" PRIu64 "\n",
                      (double)counters_bucket_nanoseconds[bucket] / 1e9, total);
    }
    total += sum->latencies[LATENCY_BUCKETS - 1];
    buffer_printf(out, "hearth_query_duration_seconds_bucket{le=\"+Inf\"} %" PRIu64 "\n", total);
    buffer_printf(out, "hearth_query_duration_seconds_sum %.6f\n", (double)sum->nanoseconds / 1e9);
    buffer_printf(out, "hearth_query_duration_seconds_count %" PRIu64 "\n", total);
}

/* Leaves the braces open. */
static void begin_labelled(struct buffer *out, const char *name, const char *label,
                           const char *value)
{
    buffer_printf(out, "hearth_%s{%s=\"", name, label);
    for (const char *at = value; *at; at++)
        buffer_printf(out, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
    buffer_add_u8(out, '"');
}

static void add_signing(struct buffer *out, const struct buffer *states)
{
    static const char *const names[] = {"signing_expiry_timestamp_seconds", "signing_failed",
                                        "signing_chain"};
    static const char *const helps[] = {"When the first signature expires; 0 if there is none.",
                                        "1 while nothing new can be signed.",
                                        "1 for the state of the chain of trust."};
    for (size_t kind = 0; states->size && kind < COUNT_OF(names); kind++) {
        begin(out, names[kind], "gauge", helps[kind]);
        for (size_t i = 0; i < BUFFER_COUNT(states, struct signing_state); i++) {
            const struct signing_state *state = BUFFER_ITEMS(states, struct signing_state) + i;
            for (size_t chain = 0; chain < (kind == 2 ? COUNT_OF(chain_names) : state->is_wanted);
                 chain++) {
                begin_labelled(out, names[kind], "zone", name_display(state->origin).text);
                if (kind == 2)
                    buffer_printf(out, ",state=\"%s\"} %d\n", chain_names[chain],
                                  state->chain == chain);
                else
                    buffer_printf(out, "} %u\n", kind ? *state->failure != 0 : state->expires);
            }
        }
    }
}

static size_t count_failed_hosts(const struct snapshot *snapshot)
{
    size_t count = 0;
    for (size_t i = 0; i < snapshot->config->hosts_count; i++)
        count += *snapshot->hosts[i].failure != 0;
    return count;
}

static void add_zone_values(struct buffer *out, const struct catalog *catalog, bool serials)
{
    const char *name = serials ? "zone_serial" : "zone_records";
    begin(out, name, "gauge", serials ? "The serial that is served." : "Records that are served.");
    for (size_t i = 0; i < catalog_count(catalog); i++) {
        const struct zone *zone = catalog_at(catalog, i)->zone;
        if (!zone)
            continue;
        begin_labelled(out, name, "zone", name_display(zone_origin(zone)).text);
        buffer_printf(out, "} %zu\n", serials ? zone_serial(zone) : zone->record_count);
    }
}

static void add_pairing(const struct admin_subjects *subjects, struct buffer *out)
{
    struct buffer states = {0};
    if (environment_snapshot(subjects->environment)->config->follow) {
        struct consumer_state state = pairing_own_state(subjects);
        add_gauge(out, "follow_agrees", "1 if this server has what its primary has.",
                  state.agreement == AGREEMENT_AGREES);
        add_gauge(out, "follow_age_seconds", "Time since the copy was known to be current.",
                  state.age_seconds);
    }
    producer_list_followers(subjects->producer, subjects->environment, &states);
    if (states.size)
        begin(out, "follower_agrees", "gauge", "1 if that hearth has what this server has.");
    for (size_t i = 0; i < BUFFER_COUNT(&states, struct follower_state); i++) {
        const struct follower_state *state = BUFFER_ITEMS(&states, struct follower_state) + i;
        buffer_printf(out, "hearth_follower_agrees{follower=\"%s\"} %d\n",
                      address_host_text(&state->address).text,
                      state->agreement == AGREEMENT_AGREES);
    }
    buffer_free(&states);
}

void metrics_write(const struct admin_subjects *subjects, struct buffer *out)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    struct counters sum = {0};
    stats_sum(subjects->stats, &sum);
    add_queries(out, &sum);
    begin(out, "rate_limited_total", "counter", "Queries past the rate limit.");
    buffer_printf(out, "hearth_rate_limited_total %" PRIu64 "\n", rrl_limited_count(subjects->rrl));
    add_gauge(out, "pending_queries", "Queries that wait for the resolver.",
              requests_pending(subjects->requests));
    add_gauge(out, "cache_entries", "Answers in the cache.", heap_count(&subjects->cache->answers));
    add_gauge(out, "cache_bytes", "Memory that the cache uses.", subjects->cache->bytes);
    add_gauge(out, "cache_limit_bytes", "Memory that the cache may use.",
              subjects->cache->limits.bytes);
    begin(out, "reloads_total", "counter", "Reloads, by whether everything was accepted.");
    buffer_printf(out,
                  "hearth_reloads_total{result=\"ok\"} %" PRIu64
                  "\nhearth_reloads_total{result=\"rejected\"} %" PRIu64 "\n",
                  stats_reloads(subjects->stats, false), stats_reloads(subjects->stats, true));
    size_t failed = 0;
    for (size_t i = 0; i < zone_set_count(snapshot->files); i++)
        failed += zone_source_error(zone_set_at(snapshot->files, i)) != NULL;
    for (size_t i = 0; i < catalog_count(&snapshot->catalog); i++)
        failed += secondaries_failure(subjects->secondaries,
                                      catalog_at(&snapshot->catalog, i)->origin) != NULL;
    for (size_t view = 0; view < snapshot->config->view_count; view++)
        for (size_t i = 0; i < zone_set_count(snapshot->views[view].files); i++)
            failed += zone_set_at(snapshot->views[view].files, i)->mistakes != NULL;
    add_gauge(out, "zones", "Zones that are configured.", catalog_count(&snapshot->catalog));
    add_gauge(out, "zones_failed", "Zones whose file has mistakes, or whose primary fails.",
              failed);
    add_gauge(out, "config_failed", "1 if the config file is not in use as it stands.",
              snapshot->config_mistakes != NULL);
    if (snapshot->config->secure_listen_count)
        add_gauge(out, "certificate_expiry_timestamp_seconds",
                  "When the certificate in use ends; 0 if there is none.",
                  (uint64_t)secure_state(subjects->secure).expires);
    add_gauge(out, "hosts_failed", "Entries of hosts that cannot be read.",
              count_failed_hosts(snapshot));
    add_signing(out, &snapshot->signing);
    add_pairing(subjects, out);
    add_zone_values(out, &snapshot->catalog, false);
    add_zone_values(out, &snapshot->catalog, true);
    begin(out, "build_info", "gauge", "The version that is running.");
    buffer_add_text(out, "hearth_build_info{version=\"" PACKAGE_VERSION "\"} 1\n");
}
