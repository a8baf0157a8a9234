#include "admin/status.h"

#include <inttypes.h>
#include <time.h>

#include "admin/pairing.h"
#include "admin/signing_text.h"
#include "os/clock.h"
#include "presentation/name_text.h"
#include "serve/listener.h"
#include "snapshot/lists.h"

enum { UPSTREAMS_SHOWN = 15 };

/* A file, or a zone that has none. */
struct zone_row {
    const uint8_t *origin;   /* NULL: unknown */
    const struct zone *zone; /* NULL: not served */
    const char *path, *mistakes;
    const struct address *primary;
    const char *view;
};

static bool row_at(const struct admin_subjects *subjects, size_t *place, struct zone_row *row)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    size_t files = 0;
    for (size_t i = 0; i <= snapshot->config->view_count; i++) {
        const struct snapshot *part = i ? &snapshot->views[i - 1] : snapshot;
        if (*place - files < zone_set_count(part->files)) {
            const struct zone_source *source = zone_set_at(part->files, (*place)++ - files);
            const struct catalog_entry *served =
                source->origin && source->zone && !source->is_shadowed
                    ? catalog_find(&part->catalog, source->origin)
                    : NULL;
            *row = (struct zone_row){source->origin, served ? served->zone : NULL,
                                     source->path,   zone_source_error(source),
                                     NULL,           i ? part->view->name : NULL};
            return true;
        }
        files += zone_set_count(part->files);
    }
    while (*place - files < catalog_count(&snapshot->catalog)) {
        const struct catalog_entry *served = catalog_at(&snapshot->catalog, (*place)++ - files);
        struct upstreams primaries = snapshot_setting(snapshot, served->origin)->primaries;
        *row = (struct zone_row){served->origin,
                                 served->zone,
                                 primaries.count ? NULL : snapshot->config->path,
                                 secondaries_failure(subjects->secondaries, served->origin),
                                 primaries.count ? &primaries.items->address : NULL,
                                 NULL};
        if (primaries.count || (served->zone && served->zone->files[0] && row->path &&
                                !strcmp(served->zone->files[0], row->path)))
            return true;
    }
    return false;
}

static const char *health_word(const struct server_health *server, uint64_t now)
{
    return server->loops && server->last_reply < server->last_asked ? "loops"
           : health_is_down(server, now)                            ? "down"
           : server->avoid_until > now                              ? "failing"
                                                                    : "up";
}

static void write_zones(const struct admin_subjects *subjects, struct buffer *out)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    struct zone_row row;
    buffer_add_text(out, row_at(subjects, &(size_t){0}, &row) ? "\nzones:\n" : "\nzones: none\n");
    for (size_t place = 0; row_at(subjects, &place, &row); buffer_add_u8(out, '\n')) {
        buffer_printf(out, "  %s%s", row.origin ? name_display(row.origin).text : "?",
                      row.view ? ", in the view " : "");
        buffer_add_printable(out, text_of(row.view ? row.view : ""));
        buffer_add_text(out, ": ");
        if (row.zone)
            buffer_printf(out, "serial %u, %zu records, %sfrom ", zone_serial(row.zone),
                          row.zone->record_count, row.mistakes ? "the last good version " : "");
        else
            buffer_add_text(out, "NOT SERVED, from ");
        buffer_add_printable(out, text_of(row.primary ? address_text(row.primary).text : row.path));
        if (row.primary && row.mistakes)
            buffer_printf(out, "; %s", row.mistakes);
    }
    for (size_t place = 0; row_at(subjects, &place, &row);)
        if (row.mistakes && !row.primary)
            buffer_printf(out, "\n%s", row.mistakes);
    if (snapshot->config_mistakes)
        buffer_printf(out, "\nthe last good config is in use:\n%s", snapshot->config_mistakes);
}

static void end_with_failure(struct buffer *out, const char *failure)
{
    buffer_add_text(out, *failure ? "; FAILING: " : "");
    buffer_add_printable(out, text_of(failure));
    buffer_add_u8(out, '\n');
}

static void write_lists(const struct admin_subjects *subjects, struct buffer *out)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    uint64_t paused = environment_paused_seconds(subjects->environment);
    if (snapshot->config->block.list_count || paused)
        buffer_printf(out, "\nblock lists%s%s:\n", paused ? ", paused for " : "",
                      paused ? duration_text(paused).text : "");
    for (size_t i = 0; i < snapshot->config->block.list_count; i++) {
        buffer_add_text(out, "  ");
        buffer_add_printable(out, text_of(snapshot->config->block.lists[i].shown));
        buffer_add_text(out, snapshot->lists[i].list ? ": " : ": NOT LOADED");
        if (snapshot->lists[i].list)
            lists_describe(snapshot->lists[i].list, out);
        end_with_failure(out, snapshot->lists[i].failure);
    }
}

static void write_hosts(const struct snapshot *snapshot, struct buffer *out)
{
    buffer_add_text(out, snapshot->config->hosts_count ? "\nhosts:\n" : "");
    for (size_t i = 0; i < snapshot->config->hosts_count; i++) {
        buffer_add_text(out, "  ");
        buffer_add_printable(out, text_of(snapshot->config->hosts[i].path));
        buffer_printf(out, ": %zu addresses in %s", snapshot->hosts[i].addresses,
                      name_display(snapshot->config->hosts[i].zone).text);
        if (snapshot->hosts[i].skipped)
            buffer_printf(out, ", %zu names skipped", snapshot->hosts[i].skipped);
        end_with_failure(out, snapshot->hosts[i].failure);
    }
    buffer_add_text(out, snapshot->prefixes.size ? "\nprefixes:\n" : "");
    for (size_t i = 0; i < BUFFER_COUNT(&snapshot->prefixes, struct interface_prefix); i++) {
        const struct interface_prefix *one =
            BUFFER_ITEMS(&snapshot->prefixes, struct interface_prefix) + i;
        if (one->prefix.size)
            buffer_printf(out, "  %s: %s/64\n", one->interface,
                          address_host_text(&one->prefix).text);
        else
            buffer_printf(out, "  %s: NONE, so the addresses that need it are left out\n",
                          one->interface);
    }
}

static void add_hosts(const struct snapshot *snapshot, struct json *json)
{
    json_open(json, "hosts", '[');
    for (size_t i = 0; i < snapshot->config->hosts_count; i++) {
        const struct hosts_state *state = &snapshot->hosts[i];
        json_open(json, NULL, '{');
        json_string(json, "source", snapshot->config->hosts[i].path);
        json_string(json, "zone", name_display(snapshot->config->hosts[i].zone).text);
        json_number(json, "addresses", state->addresses);
        json_number(json, "skipped", state->skipped);
        json_string(json, "error", *state->failure ? state->failure : NULL);
        json_close(json, '}');
    }
    json_close(json, ']');
    json_open(json, "prefixes", '[');
    for (size_t i = 0; i < BUFFER_COUNT(&snapshot->prefixes, struct interface_prefix); i++) {
        const struct interface_prefix *one =
            BUFFER_ITEMS(&snapshot->prefixes, struct interface_prefix) + i;
        json_open(json, NULL, '{');
        json_string(json, "interface", one->interface);
        json_string(json, "prefix", one->prefix.size ? address_host_text(&one->prefix).text : NULL);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void add_lists(const struct admin_subjects *subjects, struct json *json)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    json_number(json, "paused_seconds", environment_paused_seconds(subjects->environment));
    json_open(json, "lists", '[');
    for (size_t i = 0; i < snapshot->config->block.list_count; i++) {
        const struct blocklist *list = snapshot->lists[i].list;
        json_open(json, NULL, '{');
        json_string(json, "source", snapshot->config->block.lists[i].shown);
        json_bool(json, "loaded", list);
        json_number(json, "names", list ? list->names : 0);
        json_number(json, "not_understood", list ? list->not_understood : 0);
        json_number(json, "patterns", list ? list->patterns : 0);
        json_string(json, "error", *snapshot->lists[i].failure ? snapshot->lists[i].failure : NULL);
        json_close(json, '}');
    }
    json_close(json, ']');
}

/* Steps through this server's own that have not ended, and then the primary's. NULL at the end. */
static const struct allowance *next_allowance(const struct admin_subjects *subjects, size_t *place,
                                              uint32_t now)
{
    const struct allowances *own = environment_allowances(subjects->environment);
    const struct replica *replica = environment_snapshot(subjects->environment)->replica;
    const struct allowances *followed = replica ? replica->allowances : NULL;
    size_t count = own ? own->count : 0;
    while (*place < count + (followed ? followed->count : 0)) {
        size_t i = (*place)++;
        const struct allowance *allowance =
            i < count ? &own->items[i] : &followed->items[i - count];
        if (allowance->until > now)
            return allowance;
    }
    return NULL;
}

static void write_allowances(const struct admin_subjects *subjects, struct buffer *out)
{
    const char *heading = "\nallowed for a while:\n";
    uint32_t now = (uint32_t)time(NULL);
    size_t place = 0;
    for (const struct allowance *one; (one = next_allowance(subjects, &place, now)); heading = "")
        buffer_printf(out, "%s  %s: %s left\n", heading, name_display(one->name).text,
                      duration_text(one->until - now).text);
}

/* A mistyped name would otherwise leave its device out of the view in silence. */
static void write_absent_devices(const struct snapshot *snapshot, struct buffer *out)
{
    for (size_t i = 0; i < snapshot->config->view_count; i++) {
        const struct view_setting *view = &snapshot->config->views[i];
        for (size_t j = 0; j < view->name_count; j++) {
            if (devices_name_has_address(snapshot, view->names[j]))
                continue;
            buffer_printf(out, "no zone or lease now has an address for %s, of the view ",
                          name_display(view->names[j]).text);
            buffer_add_printable(out, text_of(view->name));
            buffer_add_u8(out, '\n');
        }
    }
}

static void write_absent_addresses(const struct config *config, struct buffer *out)
{
    struct buffer absent = {0};
    listeners_report_absent(config, &absent);
    for (size_t i = 0; i < BUFFER_COUNT(&absent, struct address); i++)
        buffer_printf(out, "waiting for %s, which this machine does not have\n",
                      address_text(BUFFER_ITEMS(&absent, struct address) + i).text);
    buffer_free(&absent);
}

static void add_absent_addresses(const struct config *config, struct json *json)
{
    struct buffer absent = {0};
    listeners_report_absent(config, &absent);
    json_open(json, "absent_addresses", '[');
    for (size_t i = 0; i < BUFFER_COUNT(&absent, struct address); i++)
        json_string(json, NULL, address_text(BUFFER_ITEMS(&absent, struct address) + i).text);
    json_close(json, ']');
    buffer_free(&absent);
}

static void write_certificate(const struct admin_subjects *subjects, struct buffer *out)
{
    struct certificate_state state = secure_state(subjects->secure);
    if (!environment_snapshot(subjects->environment)->config->secure_listen_count)
        return;
    buffer_printf(out, "\ntls: %s%s",
                  !state.expires               ? "NO CERTIFICATE"
                  : state.expires < time(NULL) ? "the certificate EXPIRED at "
                                               : "the certificate is valid until ",
                  state.expires ? date_text((uint32_t)state.expires).text : "");
    end_with_failure(out, state.error ? state.error : "");
}

static void add_certificate(const struct admin_subjects *subjects, struct json *json)
{
    struct certificate_state state = secure_state(subjects->secure);
    if (!environment_snapshot(subjects->environment)->config->secure_listen_count) {
        json_string(json, "tls", NULL);
        return;
    }
    json_open(json, "tls", '{');
    json_number(json, "expires", (uint64_t)state.expires);
    json_string(json, "error",
                state.error                  ? state.error
                : state.expires < time(NULL) ? "the certificate has expired"
                                             : NULL);
    json_close(json, '}');
}

void status_write_text(const struct admin_subjects *subjects, struct buffer *out)
{
    struct counters sum = {0};
    stats_sum(subjects->stats, &sum);
    buffer_printf(out,
                  "hearth " PACKAGE_VERSION ", up for %s; %" PRIu64 " reloads, %" PRIu64
                  " with mistakes\n",
                  duration_text(stats_uptime_seconds(subjects->stats)).text,
                  stats_reloads(subjects->stats, false) + stats_reloads(subjects->stats, true),
                  stats_reloads(subjects->stats, true));
    write_absent_addresses(environment_snapshot(subjects->environment)->config, out);
    write_absent_devices(environment_snapshot(subjects->environment), out);
    write_certificate(subjects, out);
    pairing_write_text(subjects, out);
    write_zones(subjects, out);
    signing_write_status(&environment_snapshot(subjects->environment)->signing, out);
    write_lists(subjects, out);
    write_allowances(subjects, out);
    write_hosts(environment_snapshot(subjects->environment), out);
    buffer_printf(
        out,
        "\nqueries a second: %.1f in the last minute, %.1f in the last hour\nqueries by source:",
        stats_rate(subjects->stats, 60), stats_rate(subjects->stats, 3600));
    for (enum answer_source source = SOURCE_NONE; source < SOURCE_COUNT; source++)
        buffer_printf(out, "%s %s %" PRIu64, source ? "," : "", answer_source_names[source],
                      counters_of_source(&sum, source));
    buffer_printf(out, "\ncache: %zu answers, %" PRIu64 " of %" PRIu64 " KiB\n",
                  heap_count(&subjects->cache->answers), subjects->cache->bytes / 1024,
                  subjects->cache->limits.bytes / 1024);

    const struct server_health *busiest[UPSTREAMS_SHOWN];
    size_t count = health_list_busiest(resolver_health(subjects->upstream->resolver), busiest,
                                       UPSTREAMS_SHOWN);
    buffer_add_text(out,
                    count ? "\nupstreams, the busiest first:\n" : "\nupstreams: none asked yet\n");
    for (size_t i = 0; i < count; i++)
        buffer_printf(out, "  %-24s %-7s %4u ms, %u queries, %u failed\n",
                      address_text(&busiest[i]->address).text,
                      health_word(busiest[i], clock_milliseconds()), busiest[i]->round_trip / 1000,
                      busiest[i]->queries, busiest[i]->failures);
}

static void add_zones(const struct admin_subjects *subjects, struct json *json)
{
    struct zone_row row;
    json_open(json, "zones", '[');
    for (size_t place = 0; row_at(subjects, &place, &row);) {
        json_open(json, NULL, '{');
        json_string(json, "name", row.origin ? name_display(row.origin).text : NULL);
        json_string(json, "file", row.path);
        json_string(json, "view", row.view);
        json_string(json, "primary", row.primary ? address_text(row.primary).text : NULL);
        json_string(json, "state", !row.zone ? "failed" : row.mistakes ? "stale" : "ok");
        if (row.zone) {
            json_number(json, "serial", zone_serial(row.zone));
            json_number(json, "records", row.zone->record_count);
        }
        json_string(json, "error", row.mistakes);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void add_upstreams(const struct admin_subjects *subjects, struct json *json)
{
    const struct server_health *busiest[UPSTREAMS_SHOWN];
    size_t count = health_list_busiest(resolver_health(subjects->upstream->resolver), busiest,
                                       UPSTREAMS_SHOWN);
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

void status_write_json(const struct admin_subjects *subjects, struct json *json)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    struct counters sum = {0};
    stats_sum(subjects->stats, &sum);
    json_string(json, "version", PACKAGE_VERSION);
    json_number(json, "uptime_seconds", stats_uptime_seconds(subjects->stats));
    json_string(json, "config_error", snapshot->config_mistakes);
    json_open(json, "reloads", '{');
    json_number(json, "ok", stats_reloads(subjects->stats, false));
    json_number(json, "rejected", stats_reloads(subjects->stats, true));
    json_close(json, '}');
    add_absent_addresses(snapshot->config, json);
    add_certificate(subjects, json);
    pairing_write_json(subjects, json);
    add_zones(subjects, json);
    signing_write_json(&snapshot->signing, json);
    add_lists(subjects, json);
    add_hosts(snapshot, json);
    json_open(json, "queries", '{');
    for (enum answer_source source = SOURCE_NONE; source < SOURCE_COUNT; source++)
        json_number(json, answer_source_names[source], counters_of_source(&sum, source));
    json_close(json, '}');
    json_open(json, "queries_per_second", '{');
    json_real(json, "minute", stats_rate(subjects->stats, 60));
    json_real(json, "hour", stats_rate(subjects->stats, 3600));
    json_close(json, '}');
    json_open(json, "cache", '{');
    json_number(json, "entries", heap_count(&subjects->cache->answers));
    json_number(json, "bytes", subjects->cache->bytes);
    json_number(json, "limit_bytes", subjects->cache->limits.bytes);
    json_close(json, '}');
    add_upstreams(subjects, json);
}

void status_write_private_json(const struct admin_subjects *subjects, struct json *json)
{
    uint32_t now = (uint32_t)time(NULL);
    size_t place = 0;
    json_open(json, "allowed", '[');
    for (const struct allowance *one; (one = next_allowance(subjects, &place, now));) {
        json_open(json, NULL, '{');
        json_string(json, "name", name_display(one->name).text);
        json_number(json, "seconds", one->until - now);
        json_close(json, '}');
    }
    json_close(json, ']');
}
