#include "zonefile/octodns_files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>

#include "base/limits.h"
#include "os/file.h"
#include "zonefile/file_name.h"

/* A file that is included is held whole, and counts for at least this much. */
enum { LEAST_INCLUDED_BYTES = LIMIT_INCLUDED_YAML_BYTES / 65536 };

struct source *octodns_open_included(const struct yaml_value *path, struct diagnostics *list,
                                     void *context)
{
    struct octodns_files *files = context;
    struct draft *draft = files->draft;
    struct arena arena = {0};
    const char *whole = path_beside(&arena, path->at.source->path, text_trim(path->text));
    size_t count = BUFFER_COUNT(&draft->sources, struct draft_source);
    struct source *source = NULL;
    struct diagnostics *before = draft->diagnostics;
    for (size_t i = count;
         whole && !source && i-- > count - MIN_OF(count, (size_t)LIMIT_INCLUDED_FILES);)
        source = strcmp(draft_source(draft, i)->path, whole) ? NULL : draft_source(draft, i);
    draft->diagnostics = list;
    if (!source && count <= LIMIT_SPLIT_FILES)
        source = draft_open_included(draft, whole, path->at);
    else if (!source)
        diagnose_error(list, path->at, "the zone has more than 65,000 files, which is the limit");
    draft->diagnostics = before;
    arena_free(&arena);
    files->included_bytes +=
        source ? MAX_OF(source->content.size, (size_t)LEAST_INCLUDED_BYTES) : 0;
    if (files->included_bytes <= LIMIT_INCLUDED_YAML_BYTES)
        return source;
    diagnose_error(list, path->at,
                   "!include adds more than 16 MiB to the zone, which is the limit");
    return NULL;
}

static int is_part(const struct dirent *entry)
{
    return !file_name_is_leftover(entry->d_name) && file_name_is_yaml(entry->d_name);
}

size_t octodns_open_split(struct octodns_files *files)
{
    struct draft *draft = files->draft;
    struct position at = {.source = draft_source(draft, 0)};
    struct arena arena = {0};
    struct dirent **entries;
    size_t bytes = 0;
    int count = scandir(at.source->path, &entries, is_part, alphasort);
    if (count < 0) {
        diagnose_error(draft->diagnostics, at, "cannot read the folder: %s", strerror(errno));
        return 0;
    }
    for (int i = 0; i < count; i++) {
        struct source *source =
            count <= LIMIT_SPLIT_FILES && bytes <= LIMIT_FILE_BYTES
                ? draft_open_included(draft, path_join(&arena, at.source->path, entries[i]->d_name),
                                      at)
                : NULL;
        bytes += source ? source->content.size : 0;
        free(entries[i]);
    }
    free(entries);
    if (count > LIMIT_SPLIT_FILES || bytes > LIMIT_FILE_BYTES)
        diagnose_error(draft->diagnostics, at,
                       "the zone passes the limit of 65,000 files or 1 GiB");
    const char *beside = file_beside_split_zone(at.source->path, &arena);
    if (beside)
        draft_open_included(draft, beside, at);
    arena_free(&arena);
    return draft->diagnostics->errors ? 0 : BUFFER_COUNT(&draft->sources, struct draft_source) - 1;
}
