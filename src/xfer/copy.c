#include "xfer/copy.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "os/file.h"
#include "os/log.h"
#include "presentation/name_text.h"
#include "state/frames.h"
#include "zone/builder.h"

static const char kind[] = "secondary";

struct zone *copy_parse(struct cursor *file, const uint8_t *origin, struct problem *problem)
{
    struct cursor frame;
    if (!frames_read_heading(file, kind, problem))
        return NULL;
    problem_describe(problem, "it is damaged");
    if (!frames_next(file, &frame))
        return NULL;
    struct zone_builder builder;
    builder_init(&builder, origin);
    const uint8_t *name;
    for (struct rrset set;
         cursor_left(&frame) && frames_read_zone_set(&frame, origin, &name, &set);)
        for (struct rdata rdata; rrset_next(&set, &rdata);)
            builder_add(&builder, builder_owner(&builder, name), set.type, set.ttl, rdata,
                        (struct place){0});
    struct zone *zone = frame.fault ? NULL : builder_finish(&builder);
    builder_free(&builder);
    if (zone && rrset_count(zone->soa) == 1)
        return zone;
    zone_release(zone);
    return NULL;
}

struct zone *copy_load(const char *state, const uint8_t *origin)
{
    struct arena arena = {0};
    struct buffer content = {0};
    struct problem problem;
    struct zone *zone = NULL;
    const char *path = frames_path(&arena, state, origin, kind);
    if (path && file_stamp(path).inode &&
        (!file_read(path, &content, &problem) ||
         !(zone = copy_parse(&(struct cursor){content.data, content.size, 0, NULL}, origin,
                             &problem))))
        log_warning("cannot use %s: %s; the zone will be fetched again", path, problem.what);
    buffer_free(&content);
    arena_free(&arena);
    return zone;
}

void copy_save(const char *state, const struct zone *zone)
{
    struct arena arena = {0};
    struct buffer out = {0};
    frames_add_heading(&out, kind);
    size_t start = frames_begin(&out);
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));)
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
            frames_add_set(&out, node->name, walk.set);
    frames_end(&out, start);
    const char *path = frames_path(&arena, state, zone_origin(zone), kind);
    errno = ENOMEM;
    if (!path || out.failed || !file_make_folder(state) || !file_replace(path, out.data, out.size))
        log_warning("cannot keep the copy of %s in %s: %s", name_display(zone_origin(zone)).text,
                    state, strerror(errno));
    buffer_free(&out);
    arena_free(&arena);
}

void copy_touch(const char *state, const uint8_t *origin)
{
    struct arena arena = {0};
    const char *path = frames_path(&arena, state, origin, kind);
    if (path)
        utimensat(AT_FDCWD, path, NULL, 0);
    arena_free(&arena);
}

uint64_t copy_age(const char *state, const uint8_t *origin)
{
    struct arena arena = {0};
    const char *path = frames_path(&arena, state, origin, kind);
    int64_t age = path ? (int64_t)time(NULL) - file_stamp(path).modified_ns / 1000000000 : 0;
    arena_free(&arena);
    return (uint64_t)MAX_OF(age, 0);
}

void copy_remove(const char *state, const uint8_t *origin)
{
    struct arena arena = {0};
    const char *path = frames_path(&arena, state, origin, kind);
    if (path)
        unlink(path);
    arena_free(&arena);
}
