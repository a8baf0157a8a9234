#include "snapshot/zone_loader.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/hash.h"
#include "os/file.h"
#include "snapshot/zone_choice.h"
#include "snapshot/zone_folder.h"
#include "xfer/last_good.h"
#include "zonefile/file_name.h"
#include "zonefile/zonefile.h"

/* File times are coarse, so a file changed this lately could change again unseen. */
enum { SETTLED_AFTER_SECONDS = 2 };

static const void *keep(struct zone_load *load, const void *data, size_t size)
{
    const void *copy = arena_copy_text(&load->set->arena, data, size);
    load->failed |= !copy;
    return copy;
}

static const char *keep_text(struct zone_load *load, const char *text)
{
    return keep(load, text, strlen(text));
}

static const uint8_t *keep_name(struct zone_load *load, const uint8_t *name)
{
    return name ? keep(load, name, name_length(name)) : NULL;
}

static void keep_includes(struct zone_load *load, struct zone_source *source, struct text includes)
{
    if (includes.length)
        source->includes =
            (struct text){keep(load, includes.data, includes.length), includes.length};
}

static uint64_t stamp_of(const struct zone_load *load, const struct zone *zone)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < zone->file_count; i++) {
        struct file_stamp stamp = file_stamp(zone->files[i]);
        if (!stamp.inode || stamp.changed_ns > load->settled_before_ns)
            return 0;
        sum = hash_more(sum, &stamp, sizeof stamp);
    }
    return sum;
}

static void fall_back(struct zone_load *load, struct zone_source *source,
                      const struct zone_source *before)
{
    if (before && before->zone && !before->is_shadowed) {
        source->zone = zone_hold(before->zone);
        source->origin = zone_origin(source->zone);
    } else if (source->origin) {
        /* The file may have been renamed in the same edit that broke it. */
        const struct catalog_entry *served = catalog_find(&load->previous->catalog, source->origin);
        source->zone = served ? zone_hold(served->zone) : NULL;
    }
    source->stamp = 0;
}

static void read_source(struct zone_load *load, struct zone_source *source,
                        const struct zone_source *before, struct diagnostics *found)
{
    struct zonefile file = (load->is_view ? zonefile_load_part
                                          : zonefile_load)(source->path, source->given_name, found);
    bool is_bare = file.lacks_records || file.has_empty_part;
    load->set->has_bare_file |= is_bare;
    if (file.zone && is_bare && before && before->zone &&
        before->zone->record_count > file.zone->record_count) {
        diagnose_file(found, source->path,
                      &(struct problem){
                          .what = "the file ends before its records, as if it were half written",
                          .fix = "to empty the zone, write 'records: {}'"});
        zone_release(file.zone);
        file.zone = NULL;
    }
    /* A missing path may have been a folder, so its name is not taken for a zone's. */
    bool named =
        file.has_origin && (source->given_name || file_name_is_zone(path_base_name(source->path)) ||
                            file_stamp(source->path).inode);
    source->origin = named ? keep_name(load, file.origin) : NULL;
    source->zone = file.zone;

    keep_includes(load, source, (struct text){buffer_text(&file.includes), file.includes.size});
    buffer_free(&file.includes);
    source->text_digest = file.text_digest;
    source->line = file.origin_line;
    source->column = file.origin_column;
    if (file.zone)
        source->stamp = stamp_of(load, file.zone);
    else
        fall_back(load, source, before);
}

static struct zone_source *add_source(struct zone_load *load, const char *path,
                                      const struct zone_setting *setting)
{
    struct zone_source *source =
        load->failed
            ? NULL
            : zone_set_append(load->set, (struct zone_source){.path = path,
                                                              .setting = setting,
                                                              .listed_as = setting->path,
                                                              .given_name = setting->name});
    load->failed = !source;
    return source;
}

/* A large file that has not changed since the last run need not be parsed again. */
static bool take_copy(struct zone_load *load, struct zone_source *source)
{
    const char *state = load->config->state;
    uint64_t digest = zonefile_digest(source->path, source->given_name, load->is_view);
    struct arena arena = {0};
    struct last_good copy = {0};
    struct problem ignored;
    const char *listed_as = digest ? path_absolute(&arena, source->listed_as) : NULL;
    DIR *folder = digest ? opendir(state) : NULL;
    for (const char *path; !copy.zone && (path = last_good_next(folder, state, &arena));)
        if (last_good_read(path, digest, &arena, &copy, &ignored) && listed_as &&
            !strcmp(copy.listed_as, listed_as))
            source->backup_stamp = last_good_stamp(path);
    if (folder)
        closedir(folder);
    arena_free(&arena);
    if (!copy.zone)
        return false;
    copy.zone->is_restored = false;
    source->zone = copy.zone;
    source->origin = zone_origin(copy.zone);
    source->text_digest = digest;
    source->line = copy.line;
    source->column = copy.column;
    source->stamp = stamp_of(load, copy.zone);
    return true;
}

/* A file that has been read, and is not yet in the set. */
struct candidate {
    struct zone_source source;
    struct diagnostics found;
    bool is_part; /* of another file in its folder */
};

static void read_candidate(struct zone_load *load, struct candidate *candidate)
{
    struct zone_source *source = &candidate->source;
    const struct zone_source *before =
        zone_set_find(load->previous, source->path, source->given_name);
    candidate->found.colour = load->list->colour;
    if (before && before->stamp && before->stamp == stamp_of(load, before->zone)) {
        source->zone = zone_hold(before->zone);
        source->origin = zone_origin(source->zone);
        source->stamp = before->stamp;
        source->backup_stamp =
            strcmp(source->listed_as, before->listed_as) ? 0 : before->backup_stamp;
        keep_includes(load, source, before->includes);
        source->text_digest = before->text_digest;
        source->line = before->line;
        source->column = before->column;
    } else if (!load->takes_copies || !take_copy(load, source)) {
        read_source(load, source, before, &candidate->found);
    }
}

static void add_candidate(struct zone_load *load, struct candidate *candidate)
{
    struct zone_source *source =
        candidate->is_part ? NULL : zone_set_append(load->set, candidate->source);
    if (source) {
        load->failed |= !zone_set_keep_mistakes(load->set, source, &candidate->found, load->list);
    } else {
        load->failed |= !candidate->is_part;
        zone_release(candidate->source.zone);
        diagnostics_free(&candidate->found);
    }
}

static struct candidate candidate_for(const char *path, const uint8_t *name,
                                      const struct zone_setting *setting)
{
    return (struct candidate){
        .source = {
            .path = path, .setting = setting, .listed_as = setting->path, .given_name = name}};
}

static void load_file(struct zone_load *load, const struct zone_setting *setting)
{
    struct candidate candidate = candidate_for(setting->path, setting->name, setting);
    if (zone_set_find(load->set, setting->path, setting->name))
        return;
    read_candidate(load, &candidate);
    add_candidate(load, &candidate);
}

/* A folder that has gone, as an unmounted one has, takes none of its zones with it. */
static bool keep_folder(struct zone_load *load, const struct zone_setting *setting,
                        const struct problem *problem)
{
    bool any = false;
    for (size_t i = 0; i < zone_set_count(load->previous); i++) {
        const struct zone_source *before = zone_set_at(load->previous, i);
        if (strcmp(before->listed_as, setting->path) != 0 || !strcmp(before->path, setting->path))
            continue;
        struct zone_source *source = add_source(load, before->path, setting);
        if (!source)
            break;
        source->given_name = keep_name(load, before->given_name);
        source->origin = keep_name(load, before->origin);
        struct buffer text = {0};
        struct diagnostics found = {0};
        diagnose_file(&found, setting->path, problem);
        diagnostics_render(&found, &text);
        diagnostics_free(&found);
        source->mistakes = keep_text(load, buffer_text(&text));
        buffer_free(&text);
        fall_back(load, source, before);
        any = true;
    }
    return any;
}

/* A file may have an entry of its own, for its settings, and lie in a listed folder too. */
static bool has_own_entry(const struct zone_load *load, const char *path)
{
    for (size_t i = 0; i < load->setting_count; i++) {
        const char *other = load->settings[i].path;
        if (!other || strcmp(path_base_name(other), path_base_name(path)) != 0)
            continue;
        struct file_stamp ours = file_stamp(path);
        struct file_stamp theirs = file_stamp(other);
        if (file_stamp_equal(&ours, &theirs))
            return true;
    }
    return false;
}

/* One zone may include another, whole. That has an SOA, or is named after a domain. */
static bool may_be_part(const struct candidate *candidate, const struct zone_source *includer)
{
    const struct zone_source *source = &candidate->source;
    return !source->zone || candidate->found.errors ||
           (includer->origin && name_equal(source->origin, includer->origin)) ||
           (source->zone->options.generated_serial && name_labels(source->origin) < 2);
}

static void mark_parts(struct candidate *all, size_t count, const struct zone_source *includer)
{
    struct text includes = includer->includes;
    for (size_t at = 0; includes.data && at < includes.length;
         at += strlen(includes.data + at) + 1) {
        const char *path = includes.data + at;
        for (struct candidate *other = all; other < all + count; other++) {
            if (&other->source == includer ||
                strcmp(path_base_name(path), path_base_name(other->source.path)) != 0)
                continue;
            struct file_stamp ours = file_stamp(path);
            struct file_stamp theirs = file_stamp(other->source.path);
            other->is_part |= file_stamp_equal(&ours, &theirs) && may_be_part(other, includer);
        }
    }
}

static void warn_of_name(struct zone_load *load, const char *path)
{
    diagnose_as_warning(
        load->list, (struct position){.source = &(struct source){.path = path}},
        &(struct problem){
            .what = "the file looks like a zone, but is not served because of its name",
            .fix = "end its name in .yaml or .zone, or list the file itself under 'zones'"});
}

static void load_folder(struct zone_load *load, const struct zone_setting *setting,
                        const struct buffer *listing)
{
    const struct folder_zone *zones = BUFFER_ITEMS(listing, struct folder_zone);
    size_t count = BUFFER_COUNT(listing, struct folder_zone);
    struct candidate *all = calloc(count + 1, sizeof *all);
    load->failed |= !all;
    for (size_t i = 0; all && i < count; i++) {
        all[i] = candidate_for(zones[i].path, zones[i].name, setting);
        all[i].is_part = zones[i].is_repeat || has_own_entry(load, zones[i].path) ||
                         zone_set_find(load->set, zones[i].path, zones[i].name);
        if (!all[i].is_part && !zones[i].is_misnamed && !load->failed)
            read_candidate(load, &all[i]);
    }
    for (size_t i = 0; all && i < count; i++)
        if (!all[i].is_part)
            mark_parts(all, count, &all[i].source);
    for (size_t i = 0; all && i < count; i++) {
        if (!zones[i].is_misnamed)
            add_candidate(load, &all[i]);
        else if (!all[i].is_part)
            warn_of_name(load, zones[i].path);
    }
    free(all);
}

static void load_setting(struct zone_load *load, const struct zone_setting *setting)
{
    struct buffer listing = {0};
    struct problem problem;
    bool is_folder = !setting->name && file_is_folder(setting->path);
    bool may_be_listed = !setting->name && !(is_folder && file_is_split_zone(setting->path));
    if (may_be_listed &&
        zone_folder_list(setting->path, &load->set->arena, &listing, load->list, &problem))
        load_folder(load, setting, &listing);
    else if (may_be_listed && (keep_folder(load, setting, &problem) || is_folder))
        diagnose_file(load->list, setting->path, &problem);
    else
        load_file(load, setting);
    buffer_free(&listing);
}

static struct zone_set *load_all(const struct config *config, const struct view_setting *view,
                                 const struct zone_set *previous, bool takes_copies,
                                 struct diagnostics *list)
{
    static const struct zone_set none;
    struct zone_load load = {.config = config,
                             .settings = view ? view->zones : config->zones,
                             .setting_count = view ? view->zone_count : config->zone_count,
                             .is_view = view,
                             .takes_copies = takes_copies,
                             .set = zone_set_new(),
                             .previous = previous ? previous : &none,
                             .list = list,
                             .settled_before_ns =
                                 ((int64_t)time(NULL) - SETTLED_AFTER_SECONDS) * 1000000000};
    if (!load.set)
        return NULL;
    size_t earlier_errors = list->errors;
    for (size_t i = 0; i < load.setting_count && !load.failed; i++)
        if (load.settings[i].path)
            load_setting(&load, &load.settings[i]);
    zone_choice_make(&load);
    load.set->has_mistakes = list->errors > earlier_errors;
    if (!load.failed)
        return load.set;
    zone_set_release(load.set);
    return NULL;
}

struct zone_set *zone_set_load(const struct config *config, const struct view_setting *view,
                               const struct zone_set *previous, struct diagnostics *list)
{
    return load_all(config, view, previous, false, list);
}

struct zone_set *zone_set_load_first(const struct config *config, const struct view_setting *view,
                                     struct diagnostics *list)
{
    return load_all(config, view, NULL, true, list);
}
