#include "zonefile/zonefile.h"

#include <string.h>

#include "zonefile/checks.h"
#include "zonefile/folder.h"
#include "zonefile/native.h"

static struct zonefile guess_origin(const char *path, const uint8_t *origin)
{
    struct zonefile result = {0};
    result.has_origin =
        origin ? name_copy_lower(result.origin, origin) : origin_from_path(path, result.origin);
    return result;
}

static bool name_files(const struct draft *draft, struct zone *zone)
{
    zone->file_count = BUFFER_COUNT(&draft->sources, struct draft_source);
    zone->files = arena_alloc(&zone->arena, zone->file_count * sizeof(char *));
    for (size_t i = 0; zone->files && i < zone->file_count; i++) {
        const char *path = draft_source(draft, i)->path;
        zone->files[i] = arena_copy_text(&zone->arena, path, strlen(path));
        if (!zone->files[i])
            return false;
    }
    return zone->files;
}

static struct zone *build(struct draft *draft)
{
    draft_complete_apex(draft);
    struct zone *zone = builder_finish(&draft->builder);
    if (zone)
        zone->options = draft->options;
    if (zone && name_files(draft, zone)) {
        checks_run(draft, zone, !draft->diagnostics->errors);
        return zone;
    }
    diagnose_error(draft->diagnostics, (struct position){.source = draft_source(draft, 0)},
                   "out of memory");
    return zone;
}

/* True if there is more than comments and document markers. */
static bool has_content(struct text rest)
{
    while ((rest = text_trim(rest)).length) {
        struct text line = text_trim(text_before(rest, text_find(rest, '\n')));
        if (line.data[0] != '#' && line.data[0] != ';' && !text_is(line, "---") &&
            !text_is(line, "..."))
            return true;
        rest = text_from(rest, line.length);
    }
    return false;
}

static void read_content(struct draft *draft)
{
    struct source *source = draft_source(draft, 0);
    if (!has_content(source_text(source))) {
        diagnose_error(draft->diagnostics, (struct position){source, 1, 1}, "the file is empty");
        diagnose_fix(draft->diagnostics,
                     "write the zone into it, or delete the file to stop serving the zone");
        return;
    }
    native_read(draft);
}

struct zonefile zonefile_parse(struct source *source, const uint8_t *origin,
                               struct diagnostics *list)
{
    struct zonefile result = guess_origin(source->path, origin);
    struct diagnostics found = {.colour = list->colour};
    struct draft draft = {
        .result = &result, .given_origin = origin, .diagnostics = &found, .ttl = DEFAULT_TTL};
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

struct zonefile zonefile_load(const char *path, const uint8_t *origin, struct diagnostics *list)
{
    struct source source;
    struct problem problem;
    struct zonefile result = guess_origin(path, origin);
    if (source_read(&source, path, &problem))
        result = zonefile_parse(&source, origin, list);
    else
        diagnose_file(list, path, &problem);
    source_free(&source);
    return result;
}
