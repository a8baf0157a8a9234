#include "follow/store.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "follow/manifest.h"
#include "state/frames.h"
#include "xfer/copy.h"

static const char *path_of(struct arena *arena, const struct config *config,
                           const struct replica *replica)
{
    return frames_path(arena, config->state, config->follow->catalog.name,
                       replica && replica->catalog ? "secondary" : "follow");
}

static const char *path_of_part(struct arena *arena, const struct config *config,
                                const struct part *part)
{
    char name[32];
    snprintf(name, sizeof name, "%016" PRIx64 ".part", part->id);
    return path_join(arena, config->state, name);
}

static void load_part(const struct config *config, struct part *part)
{
    struct arena arena = {0};
    struct buffer bytes = {0};
    struct problem problem;
    const char *path = path_of_part(&arena, config, part);
    if (path && !(part->flags & PART_WITHHELD) && (part->digest || file_stamp(path).inode) &&
        (!file_read(path, &bytes, &problem) ||
         !part_read(part, cursor_over(bytes.data, bytes.size), &problem)))
        log_warning("cannot use %s: %s; it will be fetched again", path, problem.what);
    buffer_free(&bytes);
    arena_free(&arena);
}

struct replica *store_load(const struct config *config)
{
    struct arena arena = {0};
    struct buffer bytes = {0};
    struct problem problem;
    struct replica *replica = NULL;
    const char *path = path_of(&arena, config, NULL);
    if (path && file_stamp(path).inode &&
        (!file_read(path, &bytes, &problem) || !(replica = manifest_read(&bytes, &problem))))
        log_warning("cannot use %s: %s; it will be fetched again", path, problem.what);
    for (size_t i = 0; i < replica_count(replica); i++)
        load_part(config, replica_at(replica, i));
    struct zone *catalog = replica ? NULL : copy_load(config->state, config->follow->catalog.name);
    if (catalog)
        replica = replica_of_catalog(catalog, &problem);
    zone_release(catalog);
    buffer_free(&bytes);
    arena_free(&arena);
    return replica;
}

static bool save(const struct config *config, const char *path, const struct buffer *bytes)
{
    errno = ENOMEM;
    int fd = path && file_make_folder(config->state) ? file_replace_begin_private(path) : -1;
    return fd >= 0 && file_replace_end(path, fd, file_write(fd, bytes->data, bytes->size));
}

bool store_save_part(const struct config *config, const struct part *part,
                     const struct buffer *bytes)
{
    struct arena arena = {0};
    bool is_saved = save(config, path_of_part(&arena, config, part), bytes);
    int error = errno;
    arena_free(&arena);
    errno = error;
    return is_saved;
}

static bool is_own_secondary(const struct config *config, const uint8_t *origin)
{
    for (size_t i = 0; i < config->zone_count; i++)
        if (config->zones[i].primaries.count && name_equal(config->zones[i].name, origin))
            return true;
    return false;
}

static void remove_file(const char *path)
{
    if (path)
        unlink(path);
}

bool store_save(const struct config *config, const struct replica *replica,
                const struct replica *old)
{
    struct arena arena = {0};
    if (replica->catalog)
        copy_save(config->state, replica->catalog);
    bool is_saved =
        replica->catalog || save(config, path_of(&arena, config, replica), &replica->manifest);
    int error = errno;
    if (is_saved && old && !old->catalog != !replica->catalog)
        remove_file(path_of(&arena, config, old));
    for (size_t i = 0; is_saved && i < replica_count(old); i++, arena_reset(&arena)) {
        const struct part *part = replica_at(old, i);
        if (replica_find(replica, part))
            continue;
        if (part->kind != PART_MEMBER)
            remove_file(path_of_part(&arena, config, part));
        else if (!is_own_secondary(config, part->origin))
            copy_remove(config->state, part->origin);
    }
    arena_free(&arena);
    errno = error;
    return is_saved;
}

void store_touch(const struct config *config, const struct replica *replica)
{
    struct arena arena = {0};
    const char *path = path_of(&arena, config, replica);
    if (path)
        utimensat(AT_FDCWD, path, NULL, 0);
    arena_free(&arena);
}

uint64_t store_age(const struct config *config, const struct replica *replica)
{
    struct arena arena = {0};
    const char *path = path_of(&arena, config, replica);
    int64_t modified = path ? file_stamp(path).modified_ns / 1000000000 : 0;
    arena_free(&arena);
    return modified ? (uint64_t)MAX_OF((int64_t)time(NULL) - modified, 0) : 0;
}
