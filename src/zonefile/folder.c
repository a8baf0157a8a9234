#include "zonefile/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "os/file.h"
#include "zonefile/zonefile.h"

static const char *const zone_endings[] = {".yaml", ".yml", ".zone", NULL};

static size_t ending_length(struct text name, const char *const *endings)
{
    for (; *endings; endings++)
        if (text_ends_with(name, *endings))
            return strlen(*endings);
    return 0;
}

bool folder_takes_name(const char *file_name)
{
    /* Endings of backup files. Only names like db.* need them, as those may end in anything. */
    static const char *const leftovers[] = {
        "~",         "#",         ".swp",       ".swo",     ".swx",    ".bak",
        ".old",      ".orig",     ".rej",       ".save",    ".tmp",    ".jnl",
        ".dpkg-old", ".dpkg-new", ".dpkg-dist", ".rpmsave", ".rpmnew", NULL};
    struct text name = text_of(file_name);
    if (file_name[0] == '.' || file_name[0] == '#')
        return false;
    return ending_length(name, zone_endings) ||
           (text_starts_with(name, "db.") && !ending_length(name, leftovers));
}

static int take_entry(const struct dirent *entry)
{
    return folder_takes_name(entry->d_name);
}

bool folder_list_zones(const char *folder, struct arena *arena, struct folder_listing *listing,
                       struct problem *problem)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, take_entry, alphasort);
    if (count < 0)
        return problem_set(problem, "cannot read the folder: %s", strerror(errno));
    *listing = (struct folder_listing){arena_alloc(arena, (size_t)count * sizeof(char *)), 0};
    bool complete = listing->paths;
    for (int i = 0; i < count; i++) {
        const char *path = complete ? path_join(arena, folder, entries[i]->d_name) : NULL;
        complete = path;
        if (path && !file_is_folder(path))
            listing->paths[listing->count++] = path;
        free(entries[i]);
    }
    free(entries);
    return complete || problem_set(problem, "out of memory");
}

bool origin_from_path(const char *path, uint8_t origin[NAME_SIZE])
{
    static const char *const other_endings[] = {".db", ".txt", NULL};
    struct text name = text_of(path_base_name(path));
    if (text_ends_with(name, ".signed"))
        name.length -= strlen(".signed");
    size_t ending = ending_length(name, zone_endings);
    if (!ending && text_starts_with(name, "db."))
        name = text_from(name, 3);
    else
        name.length -= ending ? ending : ending_length(name, other_endings);
    struct problem ignored;
    /* db.192.168.1 is by custom a reverse zone, whose name cannot be told from this. */
    return name.length && !(is_digit(name.data[0]) && is_digit(name.data[name.length - 1])) &&
           zonefile_parse_origin(name, origin, &ignored);
}
