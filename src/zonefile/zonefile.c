#include "zonefile/zonefile.h"

#include <string.h>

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
