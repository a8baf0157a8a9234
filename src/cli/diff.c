#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/json.h"
#include "base/limits.h"
#include "cli/command.h"
#include "dns/protocol.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"
#include "zone/diff.h"
#include "zonefile/zonefile.h"

enum { OPTION_ORIGIN, OPTION_JSON };
/* As diff(1) has it. */
enum { EXIT_DIFFERENT = 1, EXIT_TROUBLE = 2 };

struct version {
    const char *path;
    bool is_stream; /* a pipe, as from <(git show ...), which can be read only once */
    struct source stream;
    struct zonefile file;
    struct diagnostics list;
};

static void open_version(struct version *version, const char *path)
{
    struct stat status;
    struct buffer content = {0};
    struct problem problem;
    char piece[4096];
    *version = (struct version){.path = path, .list.colour = stderr_takes_colour()};
    FILE *pipe = !stat(path, &status) && S_ISFIFO(status.st_mode) ? fopen(path, "re") : NULL;
    version->is_stream = pipe || !strcmp(path, "/dev/null");
    for (size_t size;
         pipe && content.size <= LIMIT_FILE_BYTES && (size = fread(piece, 1, sizeof piece, pipe));)
        buffer_add(&content, piece, size);
    if (!pipe)
        buffer_add_text(&content, "records: {}");
    if (content.failed || content.size > LIMIT_FILE_BYTES ||
        !source_from_memory(&version->stream, path,
                            (struct text){buffer_text(&content), content.size}, &problem))
        version->is_stream = false;
    if (pipe)
        fclose(pipe);
    buffer_free(&content);
}

static void load(struct version *version, const uint8_t *origin)
{
    zone_release(version->file.zone);
    diagnostics_free(&version->list);
    version->file = version->is_stream ? zonefile_parse(&version->stream, origin, &version->list)
                                       : zonefile_load(version->path, origin, &version->list);
    buffer_free(&version->file.includes);
}

/* A copy called old.yaml or /dev/fd/63 is of the same zone as the other file. */
static void load_both(struct version *old, struct version *new, const uint8_t *origin)
{
    load(old, origin);
    load(new, origin);
    bool prefers_old = !new->file.origin_line &&
                       (old->file.origin_line || new->is_stream || !new->file.has_origin ||
                        (old->file.has_origin && !old->is_stream &&
                         name_labels(new->file.origin) == 1 && name_labels(old->file.origin) > 1));
    struct version *named = prefers_old ? old : new;
    struct version *other = prefers_old ? new : old;
    if (!origin && named->file.has_origin && !other->file.origin_line &&
        !(other->file.has_origin && name_equal(other->file.origin, named->file.origin)))
        load(other, named->file.origin);
}

struct listing {
    struct buffer *out;
    struct json *json; /* NULL: text */
    char sign;
    size_t count;
};

static void list_record(void *context, const uint8_t *owner, struct rrset set, struct rdata rdata)
{
    struct listing *listing = context;
    struct buffer data = {0};
    listing->count++;
    if (!listing->json) {
        buffer_printf(listing->out, "%c ", listing->sign);
        record_print(listing->out, owner, set.ttl, set.type, rdata);
        buffer_add_u8(listing->out, '\n');
        return;
    }
    rdata_print(&data, set.type, rdata);
    json_open(listing->json, NULL, '{');
    json_string(listing->json, "name", name_text(owner).text);
    json_number(listing->json, "ttl", set.ttl);
    json_string(listing->json, "type", rrtype_text(set.type).text);
    json_string(listing->json, "data", buffer_text(&data));
    json_close(listing->json, '}');
    listing->out->failed |= data.failed;
    buffer_free(&data);
}

/* A serial that hearth generates is no part of the file. */
static bool differ_only_in_serial(const struct zone *a, const struct zone *b)
{
    struct rdata ours = rrset_first(a->soa);
    struct rdata theirs = rrset_first(b->soa);
    uint8_t copy[2 * NAME_SIZE + SOA_SERIAL_FROM_END];
    memcpy(copy, ours.data, ours.size);
    store_u32(copy + ours.size - SOA_SERIAL_FROM_END, soa_serial(theirs));
    return !a->options.generated_serial && !b->options.generated_serial &&
           soa_serial(ours) != soa_serial(theirs) && name_equal(zone_origin(a), zone_origin(b)) &&
           a->soa.ttl == b->soa.ttl &&
           !rdata_compare(TYPE_SOA, (struct rdata){copy, ours.size}, theirs);
}

static void list_missing(struct listing *listing, char sign, const struct zone *zone,
                         const struct zone *other)
{
    listing->sign = sign;
    if (listing->json)
        json_open(listing->json, sign == '-' ? "removed" : "added", '[');
    if (differ_only_in_serial(zone, other))
        list_record(listing, zone_origin(zone), zone->soa, rrset_first(zone->soa));
    zone_records_not_in(zone, other, list_record, listing);
    if (listing->json)
        json_close(listing->json, ']');
}

static int compare(const struct zone *old, const struct zone *new, bool as_json)
{
    struct buffer out = {0};
    struct json json = {.out = &out};
    struct listing listing = {.out = &out, .json = as_json ? &json : NULL};
    if (as_json) {
        json_open(&json, NULL, '{');
        json_string(&json, "zone", name_display(zone_origin(new)).text);
    }
    list_missing(&listing, '-', old, new);
    list_missing(&listing, '+', new, old);
    if (as_json) {
        json_close(&json, '}');
        buffer_add_u8(&out, '\n');
    }
    if (old->options.overlay != new->options.overlay)
        fputs("hearth: warning: 'overlay' differs too, which decides who answers for other names\n",
              stderr);
    return !print_result(&out) ? EXIT_TROUBLE : listing.count ? EXIT_DIFFERENT : EXIT_SUCCESS;
}

static int run(const struct arguments *arguments)
{
    const char *origin_text = option_value(arguments, OPTION_ORIGIN);
    uint8_t origin[NAME_SIZE];
    struct problem problem;
    struct version versions[2];
    if (origin_text && !zonefile_parse_origin(text_of(origin_text), origin, &problem))
        return usage_error(arguments, "--origin: %s", problem.what);
    if (arguments->operands.count != 2)
        return usage_error(arguments, "diff takes two zone files, the old one first");
    for (size_t i = 0; i < 2; i++)
        open_version(&versions[i], arguments->operands.items[i]);
    load_both(&versions[0], &versions[1], origin_text ? origin : NULL);
    bool are_loaded = print_diagnostics(&versions[0].list);
    are_loaded &= print_diagnostics(&versions[1].list);
    int status = are_loaded ? compare(versions[0].file.zone, versions[1].file.zone,
                                      option_value(arguments, OPTION_JSON))
                            : EXIT_TROUBLE;
    for (size_t i = 0; i < 2; i++) {
        zone_release(versions[i].file.zone);
        source_free(&versions[i].stream);
    }
    return status;
}

const struct command command_diff = {
    "diff",
    "OLD NEW",
    "Print the records that differ between two zone files.",
    {
        ORIGIN_OPTION,
        {"json", 0, NULL, "print JSON"},
    },
    run,
};
