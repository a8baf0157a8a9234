#include "snapshot/backups.h"

#include <errno.h>
#include <unistd.h>

#include "base/hash.h"
#include "os/clock.h"
#include "os/file.h"
#include "presentation/name_text.h"
#include "snapshot/zone_loader.h"
#include "xfer/last_good.h"

/* The config may be named by another path than when the copy was made. */
static const char *as_listed_now(struct arena *arena, const struct config *config,
                                 const struct view_setting *view, const char *absolute)
{
    const struct zone_setting *settings = view ? view->zones : config->zones;
    for (size_t i = 0; i < (view ? view->zone_count : config->zone_count); i++) {
        const char *path = settings[i].path ? path_absolute(arena, settings[i].path) : NULL;
        if (path && !strcmp(path, absolute))
            return settings[i].path;
    }
    return absolute;
}

static void restore_copy(struct zone_set *set, const struct config *config,
                         const struct view_setting *view, const char *path)
{
    struct arena arena = {0};
    struct buffer file = {0};
    struct problem problem;
    struct last_good copy = {0};
    if (!last_good_read(path, 0, &arena, &copy, &problem)) {
        if (!view)
            log_warning("cannot use %s: %s", path, problem.what);
    } else if (!strcmp(copy.view, view ? view->name : "")) {
        const char *listed_as = as_listed_now(&arena, config, view, copy.listed_as);
        buffer_printf(&file, "%s%s", listed_as, copy.in_folder);
        zone_set_add(set, &(struct zone_source){
                              .path = buffer_text(&file),
                              .listed_as = listed_as,
                              .given_name = copy.has_given_name ? zone_origin(copy.zone) : NULL,
                              .zone = copy.zone});
    }
    zone_release(copy.zone);
    buffer_free(&file);
    arena_free(&arena);
}

static struct zone_set *restore(const struct config *config, const struct view_setting *view)
{
    struct arena arena = {0};
    struct zone_set *set = zone_set_new();
    DIR *folder = set ? opendir(config->state) : NULL;
    for (const char *path; (path = last_good_next(folder, config->state, &arena));)
        restore_copy(set, config, view, path);
    if (folder)
        closedir(folder);
    arena_free(&arena);
    return set;
}

/* The copies are only read when they may be needed, as that takes as long as the files do. */
struct zone_set *backups_load(const struct config *config, const struct view_setting *view,
                              struct diagnostics *list)
{
    struct diagnostics found = {.colour = list->colour};
    struct zone_set *set = zone_set_load_first(config, view, &found);
    struct zone_set *saved =
        set && (set->has_mistakes || set->has_bare_file || !zone_set_count(set))
            ? restore(config, view)
            : NULL;
    if (saved && !set->has_mistakes && !zone_set_count(set)) {
        set->may_be_unmounted = zone_set_count(saved);
        for (size_t i = 0; i < zone_set_count(saved); i++)
            log_warning("%s is not served: there are no zone files now, and it was in %s",
                        name_display(zone_set_at(saved, i)->origin).text,
                        zone_set_at(saved, i)->path);
    } else if (saved && zone_set_count(saved)) {
        zone_set_release(set);
        diagnostics_free(&found);
        set = zone_set_load(config, view, saved, &found);
    }
    zone_set_release(saved);
    diagnostics_merge(list, &found);
    return set;
}

static bool save_source(struct arena *arena, const char *state, const char *view,
                        struct zone_source *source)
{
    errno = ENOMEM;
    const char *path = last_good_path(arena, state, source->origin, view);
    struct last_good copy = {source->zone,
                             view,
                             path_absolute(arena, source->listed_as),
                             source->path + strlen(source->listed_as),
                             source->given_name,
                             source->text_digest,
                             source->line,
                             source->column};
    if (!path || !copy.listed_as)
        return false;
    if (source->backup_stamp && source->backup_stamp == last_good_stamp(path))
        return true;
    bool saved = file_make_folder(state) && last_good_write(path, &copy);
    source->backup_stamp = saved ? last_good_stamp(path) : 0;
    return saved;
}

static const char *view_name(const struct snapshot *part)
{
    return part->view ? part->view->name : "";
}

static bool save_set(struct backups *backups, const struct snapshot *part, uint64_t deadline)
{
    const char *state = part->config->state;
    struct zone_set *set = part->files;
    struct arena arena = {0};
    for (; set->backed_up < zone_set_count(set) && clock_milliseconds() < deadline;
         arena_reset(&arena)) {
        struct zone_source *source = zone_set_at(set, set->backed_up++);
        if (!source->zone || source->is_shadowed)
            continue;
        bool saved = save_source(&arena, state, view_name(part), source);
        if (!saved && !backups->has_warned)
            log_warning(
                "cannot keep the last good version of %s under %s: %s; a restart with mistakes "
                "in its file would not serve this version",
                name_display(source->origin).text, state, strerror(errno));
        backups->has_warned = !saved;
    }
    arena_free(&arena);
    return set->backed_up == zone_set_count(set);
}

bool backups_save(struct backups *backups, const struct snapshot *snapshot, uint64_t deadline)
{
    bool is_done = save_set(backups, snapshot, deadline);
    for (size_t i = 0; is_done && i < snapshot->config->view_count; i++)
        is_done = save_set(backups, &snapshot->views[i], deadline);
    return is_done;
}

static uint32_t hash_of(const char *path)
{
    return hash_quick(path, strlen(path));
}

/* False if a mistake may hide the name of a zone. */
static bool add_wanted(struct index *wanted, const char *state, const struct snapshot *part)
{
    struct arena arena = {0};
    bool is_known = !part->files->has_mistakes && !part->files->may_be_unmounted;
    for (size_t i = 0; is_known && i < zone_set_count(part->files); i++, arena_reset(&arena)) {
        const char *path =
            last_good_path(&arena, state, zone_set_at(part->files, i)->origin, view_name(part));
        is_known = path && index_add(wanted, hash_of(path), 0);
    }
    arena_free(&arena);
    return is_known;
}

void backups_prune(const struct snapshot *snapshot)
{
    const char *state = snapshot->config->state;
    struct arena arena = {0};
    struct index wanted = {0};
    bool is_known = add_wanted(&wanted, state, snapshot);
    for (size_t i = 0; is_known && i < snapshot->config->view_count; i++)
        is_known = add_wanted(&wanted, state, &snapshot->views[i]);
    DIR *folder = is_known ? opendir(state) : NULL;
    for (const char *path; (path = last_good_next(folder, state, &arena)); arena_reset(&arena)) {
        struct index_search search = index_search(&wanted, hash_of(path));
        if (!index_next(&wanted, &search))
            unlink(path);
    }
    if (folder)
        closedir(folder);
    index_free(&wanted);
    arena_free(&arena);
}
