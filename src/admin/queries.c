#include "admin/queries.h"

#include <time.h>

#include "os/clock.h"
#include "presentation/idn.h"
#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"

struct listing {
    const struct queries_request *request;
    const struct snapshot *snapshot;
    const struct devices *devices;
    struct prefix network; /* the clients that are wanted... */
    struct device device;  /* ...or the one */
    struct text name, any; /* those of the request, in punycode */
    struct buffer answer;
};

/* One query, with its words. */
struct row {
    struct recent_query query;
    struct name_text name, device;
    struct address_text client;
};

static bool has_part(const char *text, struct text part)
{
    for (size_t length = strlen(text); length >= part.length; text++, length--) {
        if (bytes_equal_ignoring_case((const uint8_t *)text, (const uint8_t *)part.data,
                                      part.length))
            return true;
        if (!length)
            break;
    }
    return false;
}

static bool is_wanted_client(const struct listing *listing, const struct address *client)
{
    const struct device *device = devices_find(listing->devices, client);
    return !listing->request->client.length || prefix_contains(&listing->network, client) ||
           (device && mac_is_set(device->mac) && mac_equal(device->mac, listing->device.mac)) ||
           (listing->device.name && devices_name_of(listing->devices, listing->snapshot, client) &&
            name_equal(devices_name_of(listing->devices, listing->snapshot, client),
                       listing->device.name));
}

/* Fills in the words of a row that is wanted. */
static bool is_wanted(const struct listing *listing, struct row *row)
{
    const struct queries_request *request = listing->request;
    if ((request->only_blocked && row->query.source != SOURCE_BLOCKED) ||
        !is_wanted_client(listing, &row->query.client))
        return false;
    const uint8_t *device =
        devices_name_of(listing->devices, listing->snapshot, &row->query.client);
    name_copy_lower(row->query.name, row->query.name);
    row->name = name_display(row->query.name);
    row->client = address_host_text(&row->query.client);
    row->device = device ? name_display(device) : (struct name_text){""};
    return has_part(name_text(row->query.name).text, listing->name) &&
           (has_part(row->name.text, listing->any) || has_part(row->client.text, listing->any) ||
            has_part(row->device.text, listing->any));
}

static const char *answer_text(struct buffer *text, const struct recent_query *query)
{
    struct rrset set = {query->answer, 0, query->answer_size, query->answer_type};
    text->size = 0;
    for (struct rdata rdata; rrset_next(&set, &rdata);) {
        buffer_add_text(text, text->size ? ", " : "");
        rdata_print(text, set.type, rdata);
    }
    if (query->has_more)
        buffer_add_text(text, text->size ? ", ..." : "...");
    if (!text->size || query->rcode)
        buffer_printf(text, "%s%s", text->size ? ", " : "",
                      query->rcode ? rcode_text(query->rcode).text : "NODATA");
    return buffer_text(text);
}

static const char *list_of(const struct config *config, const struct recent_query *query)
{
    if (query->source != SOURCE_BLOCKED || query->block_cause != BY_LIST)
        return query->source != SOURCE_BLOCKED      ? NULL
               : query->block_cause == BY_REBINDING ? "resolver.rebinding"
               : query->block_cause == BY_DENY      ? "block.deny"
                                                    : "block.bypass";
    for (size_t i = 0; i < config->block.list_count; i++)
        if (config->block.lists[i].hash == query->list_hash)
            return config->block.lists[i].shown;
    return "a list that has been removed";
}

static const char *view_of(const struct config *config, const struct recent_query *query)
{
    for (size_t i = 0; i < config->view_count; i++)
        if (config->views[i].hash == query->view_hash)
            return config->views[i].name;
    return NULL;
}

static time_t date_of(const struct recent_query *query)
{
    uint64_t now = clock_nanoseconds();
    return time(NULL) - (time_t)((now - MIN_OF(now, query->time_ns) + 500000000) / 1000000000);
}

static void write_json(struct listing *listing, const struct row *row, struct json *json)
{
    const struct config *config = listing->snapshot->config;
    const struct recent_query *query = &row->query;
    json_open(json, NULL, '{');
    json_number(json, "time", (uint64_t)date_of(query));
    json_string(json, "client", row->client.text);
    json_string(json, "device", *row->device.text ? row->device.text : NULL);
    json_string(json, "transport", transport_names[query->transport]);
    json_string(json, "view", view_of(config, query));
    json_string(json, "name", row->name.text);
    json_string(json, "type", rrtype_text(query->type).text);
    json_string(json, "rcode", rcode_text(query->rcode).text);
    json_string(json, "answer", answer_text(&listing->answer, query));
    json_string(json, "source", answer_source_names[query->source]);
    json_string(json, "list", list_of(config, query));
    json_real(json, "wait_ms", query->wait_us / 1000.0);
    json_close(json, '}');
}

static void write_text(struct listing *listing, const struct row *row, struct buffer *out)
{
    const struct recent_query *query = &row->query;
    const char *list = list_of(listing->snapshot->config, query);
    char when[24] = "";
    struct tm local;
    if (localtime_r(&(time_t){date_of(query)}, &local))
        strftime(when, sizeof when, "%Y-%m-%d %H:%M:%S", &local);
    buffer_printf(out, "%s  %s%s%s%s  %s %s  %s  %s%s", when, row->client.text,
                  *row->device.text ? " (" : "", row->device.text, *row->device.text ? ")" : "",
                  row->name.text, rrtype_text(query->type).text,
                  answer_text(&listing->answer, query), answer_source_names[query->source],
                  list ? " by " : "");
    buffer_add_printable(out, text_of(list ? list : ""));
    if (list && query->block_cause == BY_LIST)
        buffer_printf(out, ":%u", query->line);
    buffer_printf(out, "  %u ms", (query->wait_us + 500) / 1000);
    if (query->transport != TRANSPORT_UDP)
        buffer_printf(out, "  over %s", transport_names[query->transport]);
}

/* An address stands for itself alone; a name or a MAC address for each address of the device. */
static bool read_client(struct listing *listing, struct problem *problem)
{
    struct text text = listing->request->client;
    if (!text.length || prefix_parse(text, &listing->network))
        return true;
    if (!devices_identify(listing->devices, listing->snapshot, text, &listing->device, problem))
        return false;
    listing->network =
        (struct prefix){listing->device.address, (uint8_t)(listing->device.address.size * 8)};
    return true;
}

/* The number from which `newest` rows are wanted. */
static uint64_t skip_to_newest(const struct listing *listing, struct recent *recent, uint64_t from)
{
    struct row row;
    uint64_t number = listing->request->next;
    for (size_t count = 0; number > from && count < listing->request->newest;)
        count += recent_get(recent, --number, &row.query) && is_wanted(listing, &row);
    return number;
}

bool queries_write(const struct admin_subjects *subjects, struct queries_request *request,
                   struct buffer *out, struct problem *problem)
{
    struct recent *recent = query_log_recent(subjects->query_log);
    struct listing listing = {.request = request,
                              .snapshot = environment_snapshot(subjects->environment),
                              .devices = environment_devices(subjects->environment),
                              .name = request->name,
                              .any = request->any};
    struct name_text ascii[2];
    uint64_t oldest;
    if (!listing.snapshot->config->recent_queries)
        return problem_set(problem, "no queries are kept; add log: {recent: %d} to the config",
                           LIMIT_DEFAULT_RECENT);
    if (!read_client(&listing, problem) || !idn_to_ascii(&listing.name, &ascii[0], problem))
        return false;
    /* The page sends each half-typed word, which may be no label yet. */
    idn_to_ascii(&listing.any, &ascii[1], &(struct problem){0});
    recent_range(recent, &oldest, &request->next);
    bool goes_on = request->from >= recent->first && request->from <= request->next;
    uint64_t number = goes_on ? MAX_OF(request->from, oldest) : oldest;
    request->missed = goes_on ? number - request->from : 0;
    struct json json = {.out = out};
    struct row row;
    for (number = request->newest ? skip_to_newest(&listing, recent, number) : number;
         number < request->next; number++) {
        bool is_kept = recent_get(recent, number, &row.query);
        request->missed += goes_on && !is_kept;
        if (!is_kept || !is_wanted(&listing, &row))
            continue;
        if (request->format == QUERIES_TEXT)
            write_text(&listing, &row, out);
        else
            write_json(&listing, &row, &json);
        json.needs_comma = request->format == QUERIES_JSON_ITEMS;
        buffer_add_u8(out, '\n');
    }
    buffer_free(&listing.answer);
    return true;
}
