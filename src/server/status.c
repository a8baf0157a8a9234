#include "server/status.h"

#include <inttypes.h>

#include "dns/name_text.h"

enum { UPSTREAMS_SHOWN = 15 };

static const char *state_of(const struct zone_source *source)
{
    return !source->mistakes ? "ok" : source->zone && !source->is_shadowed ? "stale" : "failed";
}

static const char *health_word(const struct server_health *server, uint64_t now)
{
    return server->loops && server->last_reply < server->last_asked ? "loops"
           : health_is_down(server, now)                            ? "down"
           : server->avoid_until > now                              ? "failing"
                                                                    : "up";
}

static uint64_t uptime(const struct server *server)
{
    return (clock_milliseconds() - server->stats.started_ms) / 1000;
}

static void write_zones(const struct snapshot *snapshot, struct buffer *out)
{
    buffer_add_text(out, zone_set_count(&snapshot->zones) ? "\nzones:\n" : "\nzones: none\n");
    for (size_t i = 0; i < zone_set_count(&snapshot->zones); i++) {
        const struct zone_source *source = zone_set_at(&snapshot->zones, i);
        buffer_printf(out, "  %s: ", source->origin ? name_display(source->origin).text : "?");
        if (source->zone && !source->is_shadowed)
            buffer_printf(out, "serial %u, %zu records, %sfrom ", zone_serial(source->zone),
                          source->zone->record_count,
                          source->mistakes ? "the last good version " : "");
        else
            buffer_add_text(out, "NOT SERVED, from ");
        buffer_add_printable(out, text_of(source->path));
        buffer_add_u8(out, '\n');
    }
    for (size_t i = 0; i < zone_set_count(&snapshot->zones); i++)
        if (zone_set_at(&snapshot->zones, i)->mistakes)
            buffer_printf(out, "\n%s", zone_set_at(&snapshot->zones, i)->mistakes);
    if (snapshot->config_mistakes)
        buffer_printf(out, "\nthe last good config is in use:\n%s", snapshot->config_mistakes);
}

void status_write_text(struct server *server, struct buffer *out)
{
    struct counters sum = {0};
    stats_sum(&server->stats, &sum);
    buffer_printf(
        out,
        "hearth " PACKAGE_VERSION ", up for %s; %" PRIu64 " reloads, %" PRIu64 " with mistakes\n",
        duration_text(uptime(server)).text,
        server->stats.reloads[false] + server->stats.reloads[true], server->stats.reloads[true]);
    write_zones(server->snapshot, out);
    buffer_printf(
        out,
        "\nqueries a second: %.1f in the last minute, %.1f in the last hour\nqueries by source:",
        stats_rate(&server->stats, 60), stats_rate(&server->stats, 3600));
    for (enum answer_source source = SOURCE_NONE; source < SOURCE_COUNT; source++)
        buffer_printf(out, "%s %s %" PRIu64, source ? "," : "", answer_source_names[source],
                      counters_of_source(&sum, source));
    buffer_printf(out, "\ncache: %zu answers, %" PRIu64 " of %" PRIu64 " KiB\n",
                  heap_count(&server->cache.answers), server->cache.bytes / 1024,
                  server->cache.limits.bytes / 1024);

    const struct server_health *busiest[UPSTREAMS_SHOWN];
    size_t count =
        health_list_busiest(resolver_health(server->upstream.resolver), busiest, UPSTREAMS_SHOWN);
    buffer_add_text(out,
                    count ? "\nupstreams, the busiest first:\n" : "\nupstreams: none asked yet\n");
    for (size_t i = 0; i < count; i++)
        buffer_printf(out, "  %-24s %-7s %4u ms, %u queries, %u failed\n",
                      address_text(&busiest[i]->address).text,
                      health_word(busiest[i], clock_milliseconds()), busiest[i]->round_trip / 1000,
                      busiest[i]->queries, busiest[i]->failures);
}

static void add_zones(const struct snapshot *snapshot, struct json *json)
{
    json_open(json, "zones", '[');
    for (size_t i = 0; i < zone_set_count(&snapshot->zones); i++) {
        const struct zone_source *source = zone_set_at(&snapshot->zones, i);
        json_open(json, NULL, '{');
        json_string(json, "name", source->origin ? name_display(source->origin).text : NULL);
        json_string(json, "file", source->path);
        json_string(json, "state", state_of(source));
        if (source->zone && !source->is_shadowed) {
            json_number(json, "serial", zone_serial(source->zone));
            json_number(json, "records", source->zone->record_count);
        }
        json_string(json, "error", source->mistakes);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void add_upstreams(struct server *server, struct json *json)
{
    const struct server_health *busiest[UPSTREAMS_SHOWN];
    size_t count =
        health_list_busiest(resolver_health(server->upstream.resolver), busiest, UPSTREAMS_SHOWN);
    json_open(json, "upstreams", '[');
    for (size_t i = 0; i < count; i++) {
        json_open(json, NULL, '{');
        json_string(json, "address", address_text(&busiest[i]->address).text);
        json_string(json, "state", health_word(busiest[i], clock_milliseconds()));
        json_number(json, "round_trip_ms", busiest[i]->round_trip / 1000);
        json_number(json, "queries", busiest[i]->queries);
        json_number(json, "failures", busiest[i]->failures);
        json_close(json, '}');
    }
    json_close(json, ']');
}

void status_write_json(struct server *server, struct json *json)
{
    const struct snapshot *snapshot = server->snapshot;
    struct counters sum = {0};
    stats_sum(&server->stats, &sum);
    json_string(json, "version", PACKAGE_VERSION);
    json_number(json, "uptime_seconds", uptime(server));
    json_string(json, "config_error", snapshot->config_mistakes);
    json_open(json, "reloads", '{');
    json_number(json, "ok", server->stats.reloads[false]);
    json_number(json, "rejected", server->stats.reloads[true]);
    json_close(json, '}');
    add_zones(snapshot, json);
    json_open(json, "queries", '{');
    for (enum answer_source source = SOURCE_NONE; source < SOURCE_COUNT; source++)
        json_number(json, answer_source_names[source], counters_of_source(&sum, source));
    json_close(json, '}');
    json_open(json, "queries_per_second", '{');
    json_real(json, "minute", stats_rate(&server->stats, 60));
    json_real(json, "hour", stats_rate(&server->stats, 3600));
    json_close(json, '}');
    json_open(json, "cache", '{');
    json_number(json, "entries", heap_count(&server->cache.answers));
    json_number(json, "bytes", server->cache.bytes);
    json_number(json, "limit_bytes", server->cache.limits.bytes);
    json_close(json, '}');
    add_upstreams(server, json);
}
