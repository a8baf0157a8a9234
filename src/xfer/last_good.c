#include "xfer/last_good.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/hash.h"
#include "os/file.h"
#include "state/zone_frames.h"
#include "zone/reverse.h"

/* A large zone is written a frame at a time, so that it never takes its memory twice. */
enum { FRAME_BYTES = 65536 };

static const char kind[] = "last-good";

char *last_good_path(struct arena *arena, const char *state, const uint8_t *origin,
                     const char *view)
{
    char ending[32];
    snprintf(ending, sizeof ending, "~%08x.%s",
             (uint32_t)hash_keyed(&(struct hash_key){{0, 0}}, view, strlen(view)), kind);
    return frames_path(arena, state, origin, *view ? ending : kind);
}

static void add_description(struct buffer *out, const struct last_good *copy)
{
    const struct zone *zone = copy->zone;
    size_t start = frames_begin(out);
    buffer_add(out, zone_origin(zone), zone->apex->name_length);
    buffer_add_u8(out, (uint8_t)zone->options.overlay);
    buffer_add_u8(out, (uint8_t)zone->options.reverse);
    buffer_add_u8(out, zone->options.generated_serial);
    buffer_add_u8(out, copy->has_given_name);
    frames_add_string(out, copy->view);
    frames_add_string(out, copy->listed_as);
    frames_add_string(out, copy->in_folder);
    buffer_add_u16(out, (uint16_t)zone->file_count);
    for (size_t i = 0; i < zone->file_count; i++)
        frames_add_string(out, zone->files[i]);
    frames_add_string(out, zone->options.prefix);
    frames_add_u64(out, copy->text_digest);
    buffer_add_u32(out, copy->line);
    buffer_add_u32(out, copy->column);
    frames_end(out, start);
}

/* Returns the node to go on with, or NULL. */
static const struct zone_node *add_nodes(struct buffer *out, const struct zone *zone,
                                         const struct zone_node *node)
{
    size_t start = frames_begin(out);
    for (; node && out->size < FRAME_BYTES && !out->failed; node = zone_next_node(zone, node))
        zone_frames_add_node(out, node);
    frames_end(out, start);
    return node;
}

static bool emit(const struct last_good *copy, int fd,
                 bool (*take)(int fd, const void *data, size_t size))
{
    struct buffer out = {0};
    bool going = true;
    frames_add_heading(&out, kind);
    add_description(&out, copy);
    for (const struct zone_node *node = zone_next_node(copy->zone, NULL); going && node;
         out.size = 0) {
        size_t start = out.size;
        node = add_nodes(&out, copy->zone, node);
        /* One empty frame ends the file, so that a cut between two frames shows. */
        if (!node && !out.failed && load_u32(out.data + start))
            frames_end(&out, frames_begin(&out));
        errno = ENOMEM;
        going = !out.failed && take(fd, out.data, out.size);
    }
    int error = errno;
    buffer_free(&out);
    errno = error;
    return going;
}

static bool comes_next(int fd, const void *data, size_t size)
{
    uint8_t found[8192];
    for (const uint8_t *rest = data; size;) {
        ssize_t got = read(fd, found, MIN_OF(size, sizeof found));
        if (got <= 0 || memcmp(found, rest, (size_t)got) != 0)
            return false;
        rest += got;
        size -= (size_t)got;
    }
    return true;
}

bool last_good_write(const char *path, const struct last_good *copy)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool is_right = fd >= 0 && emit(copy, fd, comes_next);
    if (fd >= 0)
        close(fd);
    if (is_right)
        return true;
    fd = file_replace_begin(path);
    return file_replace_end(path, fd, fd >= 0 && emit(copy, fd, file_write));
}

/* Leaves `files` at the paths, and returns their number. The fields after those may be absent. */
static size_t read_description(struct cursor *frame, struct last_good *copy,
                               struct zone_options *options, struct cursor *files)
{
    options->overlay = cursor_u8(frame);
    options->reverse = cursor_u8(frame);
    options->generated_serial = cursor_u8(frame);
    copy->has_given_name = cursor_u8(frame);
    copy->view = frames_read_string(frame);
    copy->listed_as = frames_read_string(frame);
    copy->in_folder = frames_read_string(frame);
    size_t count = cursor_u16(frame);
    *files = *frame;
    for (size_t i = 0; i < count; i++)
        frames_read_string(frame);
    copy->text_digest = 0;
    if (cursor_left(frame) && !text_to_string(text_of(frames_read_string(frame)), options->prefix,
                                              sizeof options->prefix))
        return 0;
    if (cursor_left(frame)) {
        copy->text_digest = frames_read_u64(frame);
        copy->line = cursor_u32(frame);
        copy->column = cursor_u32(frame);
    }
    return frame->fault ? 0 : count;
}

bool last_good_parse(struct frames_input *input, uint64_t text_digest, struct arena *arena,
                     struct last_good *copy, struct problem *problem)
{
    enum { HEADING_BYTES = 40 };
    struct cursor frame;
    struct cursor files;
    struct zone_options options = {0};
    frames_input_fill(input, HEADING_BYTES);
    if (!frames_read_heading(&input->held, kind, problem))
        return false;
    problem_describe(problem, "it is damaged");
    if (!frames_input_next(input, &frame) || !(frame.data = (const uint8_t *)arena_copy_text(
                                                   arena, (const char *)frame.data, frame.size)))
        return false;
    const uint8_t *origin = cursor_plain_name(&frame);
    size_t file_count = read_description(&frame, copy, &options, &files);
    struct zone *zone = file_count && (!text_digest || text_digest == copy->text_digest)
                            ? zone_frames_read(input, origin, file_count, 0)
                            : NULL;
    bool is_whole = zone && zone->soa.size;
    for (size_t i = 0; is_whole && i < file_count; i++)
        is_whole = zone_add_file(zone, frames_read_string(&files), file_count);
    if (is_whole) {
        zone->options = options;
        zone->is_restored = true;
    }
    if (is_whole && reverse_build(zone)) {
        copy->zone = zone;
        return true;
    }
    zone_release(zone);
    return false;
}

bool last_good_read(const char *path, uint64_t text_digest, struct arena *arena,
                    struct last_good *copy, struct problem *problem)
{
    struct frames_input input = {.size = (size_t)file_stamp(path).size,
                                 .fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    if (input.fd < 0)
        return problem_set(problem, "%s", strerror(errno));
    bool is_read = last_good_parse(&input, text_digest, arena, copy, problem);
    close(input.fd);
    buffer_free(&input.room);
    return is_read;
}

const char *last_good_next(DIR *folder, const char *state, struct arena *arena)
{
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        if (text_ends_with(text_of(entry->d_name), ".last-good"))
            return path_join(arena, state, entry->d_name);
    return NULL;
}

uint64_t last_good_stamp(const char *path)
{
    struct file_stamp stamp = file_stamp(path);
    return stamp.inode ? hash_more(0, &stamp, sizeof stamp) : 0;
}
