#include "snapshot/zone_folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/file.h"
#include "snapshot/named_conf.h"
#include "zonefile/file_name.h"
#include "zonefile/zonefile.h"

/* Files are looked into for the sake of a warning, which is not worth reading a large one. */
enum { MOST_BYTES_TO_LOOK_AT = 1 << 20 };

struct listing {
    const char *folder;
    struct arena *arena;
    struct buffer *zones;
    struct diagnostics *list;
    size_t named_count; /* the first of the zones come from named.conf */
};

static void add_zone(struct listing *listing, struct folder_zone zone)
{
    listing->zones->failed |= !zone.path;
    buffer_add(listing->zones, &zone, zone.path ? sizeof zone : 0);
}

static void warn(struct listing *listing, const char *path, const struct problem *problem)
{
    diagnose_as_warning(listing->list, (struct position){.source = &(struct source){.path = path}},
                        problem);
}

static const char *with_ending(struct listing *listing, const char *path, const char *ending)
{
    size_t size = strlen(path) + strlen(ending) + 1;
    char *whole = arena_alloc(listing->arena, size);
    listing->zones->failed |= !whole;
    if (whole)
        snprintf(whole, size, "%s%s", path, ending);
    return whole && file_stamp(whole).inode ? whole : NULL;
}

static bool holds_any(const char *path, const char *const *words)
{
    struct source source = {0};
    struct problem ignored;
    bool found = false;
    if (file_stamp(path).size <= MOST_BYTES_TO_LOOK_AT && source_read(&source, path, &ignored))
        for (; *words && !found; words++)
            found = strcasestr(buffer_text(&source.content), *words);
    source_free(&source);
    return found;
}

/* hearth answers for localhost and the private reverse zones itself, and has its own root hints. */
static bool comes_with_bind(const char *path, const uint8_t *name)
{
    static const char *const files[] = {"db.0",     "db.127",   "db.255",
                                        "db.local", "db.empty", "db.root"};
    static const char *const marks[] = {"root.localhost.", "root-servers.net", NULL};
    bool has_stock_name = false;
    for (size_t i = 0; i < COUNT_OF(files); i++)
        has_stock_name |= !strcmp(path_base_name(path), files[i]);
    if (!has_stock_name)
        return false;
    if (name)
        return name_equal(name, (const uint8_t *)"\11localhost") ||
               name_is_within(name, (const uint8_t *)"\7in-addr\4arpa");
    return holds_any(path, marks) && (strcmp(path_base_name(path), "db.root") != 0 ||
                                      !holds_any(path, (const char *const[]){"SOA", NULL}));
}

static void add_file(struct listing *listing, const char *path, const uint8_t *name)
{
    struct problem problem;
    if (comes_with_bind(path, name))
        return;
    if (file_is_raw_zone(path, &problem)) {
        if (!text_ends_with(text_of(path), ".signed"))
            warn(listing, path, &problem);
        return;
    }
    if (with_ending(listing, path, ".jnl"))
        warn(listing, path,
             &(struct problem){
                 .what = "BIND's journal beside this file may hold updates that the file lacks",
                 .fix = "run 'rndc sync -clean' on the BIND server, and copy the file again"});
    add_zone(listing, (struct folder_zone){.path = path, .name = name});
}

/* The config has the paths of the server that it came from; the longest end that exists here wins.
 */
static const char *find_file(struct listing *listing, struct text written)
{
    for (; written.length;
         written = text_from(written, MIN_OF(text_find(written, '/') + 1, written.length))) {
        const char *end = arena_copy_text(listing->arena, written.data, written.length);
        const char *path = end ? path_join(listing->arena, listing->folder, end) : NULL;
        listing->zones->failed |= !path;
        if (path && *end != '/' && file_stamp(path).inode && !file_is_folder(path))
            return path;
    }
    return NULL;
}

static const struct folder_zone *find_named(const struct listing *listing, const char *path,
                                            const uint8_t *name)
{
    for (size_t i = 0; i < listing->named_count; i++) {
        const struct folder_zone *zone = BUFFER_ITEMS(listing->zones, struct folder_zone) + i;
        if (name ? name_equal(zone->name, name) : !strcmp(zone->path, path))
            return zone;
    }
    return NULL;
}

static void add_named(struct listing *listing, const char *config, const struct named_zone *zone)
{
    uint8_t name[NAME_SIZE];
    struct problem problem;
    const char *path = find_file(listing, zone->file);
    if (!zonefile_parse_origin(zone->name, name, &problem) || (path && comes_with_bind(path, name)))
        return;
    if (!path || find_named(listing, NULL, name)) {
        problem_describe(
            &problem,
            path ? "the zone %.*s is given twice, and only its first file is served"
                 : "the file of the zone %.*s is not in this folder, so it is not served",
            TEXT_ARGS(zone->name));
        problem_suggest(&problem, "list %.*s in hearth's config; 'hearth import' writes one",
                        TEXT_ARGS(zone->file));
        warn(listing, config, &problem);
        if (path)
            add_zone(listing,
                     (struct folder_zone){.path = path, .name = NAME_ROOT, .is_repeat = true});
        listing->named_count = BUFFER_COUNT(listing->zones, struct folder_zone);
        return;
    }
    const uint8_t *kept =
        (const uint8_t *)arena_copy_text(listing->arena, (const char *)name, name_length(name));
    listing->zones->failed |= !kept;
    if (kept)
        add_file(listing, path, kept);
    listing->named_count = BUFFER_COUNT(listing->zones, struct folder_zone);
}

static void read_named_conf(struct listing *listing, const char *path)
{
    struct source source;
    struct problem problem;
    struct named_zone zone;
    if (source_read(&source, path, &problem)) {
        for (struct text rest = source_text(&source); named_conf_next_zone(&rest, &zone);)
            add_named(listing, path, &zone);
    } else {
        warn(listing, path, &problem);
    }
    source_free(&source);
}

/* Of db.example and db.example.signed, the signed one is served, if it is text. */
static bool gives_way_to_signed(struct listing *listing, const char *path)
{
    struct problem ignored;
    const char *signed_path = with_ending(listing, path, ".signed");
    if (!signed_path || file_is_raw_zone(signed_path, &ignored) ||
        !(file_name_is_zone(path_base_name(signed_path)) || find_named(listing, signed_path, NULL)))
        return false;
    if (file_stamp(path).modified_ns > file_stamp(signed_path).modified_ns + 2000000000)
        warn(listing, path,
             &(struct problem){
                 .what = "the file is newer than its .signed version, which is the one served",
                 .fix = "sign the zone again, or remove the .signed file"});
    return true;
}

static bool is_signed_copy_of_named(struct listing *listing, const char *path)
{
    struct text text = text_of(path);
    const char *source =
        text_ends_with(text, ".signed")
            ? arena_copy_text(listing->arena, path, text.length - strlen(".signed"))
            : NULL;
    return source && find_named(listing, source, NULL);
}

static void add_entry(struct listing *listing, const char *path)
{
    static const char *const marks[] = {
        " SOA ", "\tSOA", " SOA\t", "records:", "  type: ", " IN A ", "\tIN\tA\t", NULL};
    const char *name = path_base_name(path);
    if (file_name_is_leftover(name) || find_named(listing, path, NULL) ||
        is_signed_copy_of_named(listing, path))
        return;
    if (file_is_folder(path)) {
        if (file_is_split_zone(path))
            add_zone(listing, (struct folder_zone){.path = path});
    } else if (file_name_is_yaml(name)) {
        add_zone(listing, (struct folder_zone){.path = path});
    } else if (file_name_is_zone(name)) {
        if (!gives_way_to_signed(listing, path))
            add_file(listing, path, NULL);
    } else if (!text_ends_with(text_of(name), ".inc") && !text_ends_with(text_of(name), ".md") &&
               holds_any(path, marks)) {
        add_zone(listing, (struct folder_zone){.path = path, .is_misnamed = true});
    }
}

bool zone_folder_list(const char *folder, struct arena *arena, struct buffer *zones,
                      struct diagnostics *list, struct problem *problem)
{
    struct listing listing = {folder, arena, zones, list, 0};
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    if (count < 0)
        return problem_set(problem, "cannot read the folder: %s", strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        const char *path =
            text_starts_with(text_of(name), "named.conf") && !file_name_is_leftover(name)
                ? path_join(arena, folder, name)
                : "";
        zones->failed |= !path;
        if (path && *path && !file_is_folder(path))
            read_named_conf(&listing, path);
    }
    for (int i = 0; i < count; i++) {
        const char *path = zones->failed ? NULL : path_join(arena, folder, entries[i]->d_name);
        zones->failed |= !path;
        if (path)
            add_entry(&listing, path);
        free(entries[i]);
    }
    free(entries);
    return !zones->failed || problem_set(problem, "out of memory");
}
