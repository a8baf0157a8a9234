#include "zonefile/zonefile.h"

#include <string.h>

#include "base/hash.h"
#include "os/file.h"
#include "zone/reverse.h"
#include "zonefile/checks.h"
#include "zonefile/file_name.h"
#include "zonefile/master.h"
#include "zonefile/native.h"
#include "zonefile/octodns.h"
#include "zonefile/warnings.h"

static struct zonefile guess_origin(const char *path, const uint8_t *origin)
{
    struct zonefile result = {0};
    result.has_origin =
        origin ? name_copy_lower(result.origin, origin) : origin_from_path(path, result.origin);
    return result;
}

static bool name_files(const struct draft *draft, struct zone *zone)
{
    size_t count = BUFFER_COUNT(&draft->sources, struct draft_source);
    for (size_t i = 0; i < count; i++)
        if (!zone_add_file(zone, draft_source(draft, i)->path, count))
            return false;
    return true;
}

static struct zone *build(struct draft *draft)
{
    draft_complete_apex(draft);
    struct zone *zone = builder_finish(&draft->builder);
    if (zone)
        zone->options = draft->options;
    if (zone && name_files(draft, zone) && reverse_build(zone)) {
        bool complete = !draft->diagnostics->errors;
        checks_run(draft, zone, complete);
        warnings_run(draft, zone, complete);
        return zone;
    }
    diagnose_error(draft->diagnostics, (struct position){.source = draft_source(draft, 0)},
                   "out of memory");
    return zone;
}

static void read_content(struct draft *draft)
{
    struct source *source = draft_source(draft, 0);
    if (!source->content.size && file_is_split_zone(source->path)) {
        draft->format = FORMAT_OCTODNS;
        octodns_read_split(draft);
        return;
    }
    draft->format = format_detect(source);
    switch (draft->format) {
    case FORMAT_NATIVE:
        native_read(draft);
        break;
    case FORMAT_OCTODNS:
        octodns_read(draft);
        break;
    case FORMAT_MASTER:
        master_read(draft);
        break;
    default:
        diagnose_error(draft->diagnostics, (struct position){source, 1, 1}, "the file is empty");
        diagnose_fix(draft->diagnostics,
                     "write the zone into it, or delete the file to stop serving the zone");
    }
}

/* A smaller file is read as quickly as a copy of it. */
enum { DIGEST_FROM_BYTES = 65536 };

static uint64_t digest_of(const struct source *source, const uint8_t *origin, enum zone_use use)
{
    if (source->content.size < DIGEST_FROM_BYTES)
        return 0;
    uint64_t digest = hash_more(use, PACKAGE_VERSION, sizeof PACKAGE_VERSION);
    digest = hash_more(digest, source->path, strlen(source->path));
    digest = hash_more(digest, origin, origin ? name_length(origin) : 0);
    return hash_more(digest, source->content.data, source->content.size);
}

uint64_t zonefile_digest(const char *path, const uint8_t *origin, bool is_part)
{
    struct source source = {0};
    struct problem ignored;
    uint64_t digest =
        file_stamp(path).size >= DIGEST_FROM_BYTES && source_read(&source, path, &ignored)
            ? digest_of(&source, origin, is_part ? USE_AS_PART : USE_AS_ZONE)
            : 0;
    source_free(&source);
    return digest;
}

static struct zonefile parse(struct source *source, const uint8_t *origin, enum zone_use use,
                             struct diagnostics *list)
{
    struct zonefile result = guess_origin(source->path, origin);
    struct diagnostics found = {.colour = list->colour};
    struct draft draft = {.result = &result,
                          .given_origin = origin,
                          .diagnostics = &found,
                          .use = use,
                          .ttl = DEFAULT_TTL};
    uint64_t digest = digest_of(source, origin, use);
    buffer_add(&draft.sources, &(struct draft_source){source}, sizeof(struct draft_source));
    if (draft.sources.failed)
        diagnose_error(&found, (struct position){.source = source}, "out of memory");
    else
        read_content(&draft);
    struct zone *zone = draft.begun ? build(&draft) : NULL;
    if (found.errors)
        zone_release(zone);
    else
        result.zone = zone;
    /* What is said of a signed zone depends on the date. */
    if (result.zone && !found.warnings && result.zone->file_count == 1 &&
        !result.zone->denials.size && !result.lacks_records)
        result.text_digest = digest;
    draft_free(&draft);
    diagnostics_merge(list, &found);
    return result;
}

struct zonefile zonefile_parse(struct source *source, const uint8_t *origin,
                               struct diagnostics *list)
{
    return parse(source, origin, USE_AS_ZONE, list);
}

struct zonefile zonefile_parse_anchors(struct source *source, struct diagnostics *list)
{
    return parse(source, NAME_ROOT, USE_AS_ANCHORS, list);
}

static struct zonefile load(const char *path, const uint8_t *origin, enum zone_use use,
                            struct diagnostics *list)
{
    struct source source;
    struct problem problem;
    struct zonefile result = guess_origin(path, origin);
    if (!file_name_is_yaml(path) && file_is_raw_zone(path, &problem)) {
        diagnose_file(list, path, &problem);
        return result;
    }
    if (source_read(&source, path, &problem) || file_is_split_zone(path))
        result = parse(&source, origin, use, list);
    else
        diagnose_file(list, path, &problem);
    source_free(&source);
    return result;
}

struct zonefile zonefile_load(const char *path, const uint8_t *origin, struct diagnostics *list)
{
    return load(path, origin, USE_AS_ZONE, list);
}

struct zonefile zonefile_load_part(const char *path, const uint8_t *origin,
                                   struct diagnostics *list)
{
    return load(path, origin, USE_AS_PART, list);
}
