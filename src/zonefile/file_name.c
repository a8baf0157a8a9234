#include "zonefile/file_name.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "os/file.h"
#include "zonefile/format.h"
#include "zonefile/zonefile.h"

static const char *const zone_endings[] = {".yaml", ".yml", ".zone", NULL};

static size_t ending_length(struct text name, const char *const *endings)
{
    for (; *endings; endings++)
        if (text_ends_with(name, *endings))
            return strlen(*endings);
    return 0;
}

bool file_name_is_leftover(const char *file_name)
{
    static const char *const leftovers[] = {
        "~",         "#",          ".swp",      ".swo",     ".swx",    ".bak", ".old",  ".orig",
        ".rej",      ".save",      ".tmp",      ".jnl",     ".jbk",    ".jnw", ".ixfr", ".dpkg-old",
        ".dpkg-new", ".dpkg-dist", ".dpkg-bak", ".rpmsave", ".rpmnew", NULL};
    return file_name[0] == '.' || file_name[0] == '#' ||
           ending_length(text_of(file_name), leftovers);
}

bool file_name_is_zone(const char *file_name)
{
    struct text name = text_of(file_name);
    return !file_name_is_leftover(file_name) &&
           (ending_length(name, zone_endings) || text_starts_with(name, "db."));
}

bool file_name_is_yaml(const char *path)
{
    return text_ends_with(text_of(path), ".yaml") || text_ends_with(text_of(path), ".yml");
}

bool file_is_raw_zone(const char *path, struct problem *problem)
{
    uint8_t head[8] = {0};
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return false;
    /* The format is 2, and its version 0 or 1. */
    bool is_raw =
        pread(fd, head, sizeof head, 0) == sizeof head && !memcmp(head, "\0\0\0\2\0\0\0", 7);
    close(fd);
    if (is_raw) {
        problem_describe(problem, "the file is in BIND's raw format, which hearth does not read");
        problem_suggest(problem, "make the zone a secondary with 'primary', or convert it: "
                                 "named-compilezone -f raw -o NEW-FILE ZONE FILE");
    }
    return is_raw;
}

static struct text last_part(const char *path)
{
    struct text text = text_of(path);
    while (text_ends_with(text, "/"))
        text.length--;
    const char *slash = memrchr(text.data, '/', text.length);
    return text_from(text, slash ? (size_t)(slash + 1 - text.data) : 0);
}

static bool split_zone_origin(const char *path, uint8_t origin[NAME_SIZE])
{
    struct problem ignored;
    struct text name = last_part(path);
    DIR *folder = file_name_is_yaml(path) ? NULL : opendir(path);
    if (!folder)
        return false;
    bool found = name.length > 2 && text_ends_with(name, ".") &&
                 zonefile_parse_origin(name, origin, &ignored);
    for (const struct dirent *entry; !found && (entry = readdir(folder));) {
        struct text file = text_of(entry->d_name);
        size_t ending = ending_length(file, zone_endings);
        found = file.data[0] == '$' && ending &&
                zonefile_parse_origin(text_from(text_before(file, file.length - ending), 1), origin,
                                      &ignored);
    }
    closedir(folder);
    return found;
}

bool file_is_split_zone(const char *path)
{
    uint8_t origin[NAME_SIZE];
    return split_zone_origin(path, origin);
}

const char *file_beside_split_zone(const char *folder, struct arena *arena)
{
    struct text name = last_part(folder);
    size_t length = (size_t)(name.data - folder) + name.length;
    char *path = text_ends_with(name, ".") ? arena_alloc(arena, length + sizeof "yaml") : NULL;
    if (!path)
        return NULL;
    struct source source;
    struct problem ignored;
    snprintf(path, length + sizeof "yaml", "%.*syaml", (int)length, folder);
    bool is_octodns =
        source_read(&source, path, &ignored) && format_detect(&source) == FORMAT_OCTODNS;
    source_free(&source);
    return is_octodns ? path : NULL;
}

/* Webmin's 192.168.1.rev. */
static bool reverse_origin(struct text name, uint8_t origin[NAME_SIZE])
{
    uint8_t labels[NAME_SIZE];
    struct problem ignored;
    if (!text_ends_with(name, ".rev") || !is_digit(name.data[0]) ||
        !zonefile_parse_origin(text_before(name, name.length - strlen(".rev")), labels, &ignored) ||
        name_labels(labels) > 3)
        return false;
    name_copy(origin, (const uint8_t *)"\7in-addr\4arpa");
    for (const uint8_t *label = labels; *label; label = name_parent(label)) {
        uint8_t longer[NAME_SIZE];
        if (!is_digit((char)label[1]) || !name_join(longer, label, label[0] + 1U, origin))
            return false;
        name_copy(origin, longer);
    }
    return true;
}

bool origin_from_path(const char *path, uint8_t origin[NAME_SIZE])
{
    static const char *const other_endings[] = {".db",  ".txt",     ".dns", ".hosts",
                                                ".fwd", ".forward", NULL};
    if (split_zone_origin(path, origin))
        return true;
    struct text name = text_of(path_base_name(path));
    name = text_from(name, text_starts_with(name, "$"));
    if (text_ends_with(name, ".signed"))
        name.length -= strlen(".signed");
    size_t ending = ending_length(name, zone_endings);
    if (!ending && text_starts_with(name, "db."))
        name = text_from(name, 3);
    name.length -= ending ? ending : ending_length(name, other_endings);
    if (reverse_origin(name, origin))
        return true;
    struct problem ignored;
    /* db.192.168.1 is by custom a reverse zone, whose name cannot be told from this. */
    return name.length && !(is_digit(name.data[0]) && is_digit(name.data[name.length - 1])) &&
           zonefile_parse_origin(name, origin, &ignored);
}
