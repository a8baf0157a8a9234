#include "state/frames.h"

#include <stdio.h>
#include <unistd.h>

#include "base/hash.h"
#include "dns/protocol.h"
#include "os/file.h"

enum { FORMAT_VERSION = 1, FRAME_HEAD_SIZE = 8, LONGEST_PLAIN_NAME = 200 };

static uint32_t checksum(const uint8_t *data, size_t size)
{
    return (uint32_t)hash_keyed(&(struct hash_key){{0, 0}}, data, size);
}

char *frames_path(struct arena *arena, const char *state, const uint8_t *origin, const char *kind)
{
    struct buffer name = {0};
    for (const uint8_t *label = origin; *label; label = name_parent(label)) {
        for (size_t i = 1; i <= label[0]; i++) {
            bool plain = is_digit((char)label[i]) || (label[i] >= 'a' && label[i] <= 'z') ||
                         label[i] == '-' || label[i] == '_';
            buffer_printf(&name, plain ? "%c" : "%%%02x", label[i]);
        }
        buffer_add_u8(&name, '.');
    }
    if (name.size > LONGEST_PLAIN_NAME) {
        name.size = LONGEST_PLAIN_NAME;
        buffer_printf(&name, "~%08x.", checksum(origin, name_length(origin)));
    }
    buffer_printf(&name, "%s%s", *origin ? "" : "@.", kind);
    char *path = name.failed ? NULL : path_join(arena, state, buffer_text(&name));
    buffer_free(&name);
    return path;
}

void frames_add_heading(struct buffer *out, const char *kind)
{
    buffer_printf(out, "hearth %s %d\n", kind, FORMAT_VERSION);
}

size_t frames_begin(struct buffer *out)
{
    size_t start = out->size;
    buffer_extend(out, FRAME_HEAD_SIZE);
    return start;
}

void frames_end(struct buffer *out, size_t start)
{
    if (out->failed)
        return;
    size_t size = out->size - start - FRAME_HEAD_SIZE;
    store_u32(out->data + start, (uint32_t)size);
    store_u32(out->data + start + 4, checksum(out->data + start + FRAME_HEAD_SIZE, size));
}

void frames_add_set(struct buffer *out, const uint8_t *name, struct rrset set)
{
    buffer_add(out, name, name_length(name));
    buffer_add_u16(out, set.type);
    buffer_add_u32(out, set.ttl);
    buffer_add_u16(out, set.size);
    buffer_add(out, set.data, set.size);
}

bool frames_are_of_later_version(struct cursor file, const char *kind)
{
    char prefix[40];
    size_t length = (size_t)snprintf(prefix, sizeof prefix, "hearth %s ", kind);
    struct text rest = {(const char *)file.data, file.size};
    struct text line = file.size ? text_take_line(&rest) : text_of("");
    uint64_t version;
    return text_starts_with(line, prefix) &&
           text_to_number(text_from(line, length), UINT32_MAX, &version) &&
           version > FORMAT_VERSION;
}

bool frames_read_heading(struct cursor *file, const char *kind, struct problem *problem)
{
    char heading[40];
    size_t length =
        (size_t)snprintf(heading, sizeof heading, "hearth %s %d\n", kind, FORMAT_VERSION);
    const uint8_t *found = cursor_take(file, length);
    if (found && !memcmp(found, heading, length))
        return true;
    return problem_set(problem, frames_are_of_later_version(*file, kind)
                                    ? "it was written by a later hearth"
                                    : "its heading is damaged");
}

bool frames_next(struct cursor *file, struct cursor *frame)
{
    struct cursor ahead = *file;
    size_t size = cursor_u32(&ahead);
    uint32_t expected = cursor_u32(&ahead);
    const uint8_t *data = cursor_take(&ahead, size);
    if (!data || checksum(data, size) != expected)
        return false;
    *file = ahead;
    *frame = cursor_over(data, size);
    return true;
}

/* The name is looked at first, as a checksum at every offset would take too long. */
static bool is_boundary(struct cursor file, size_t at, const uint8_t *origin)
{
    struct cursor frame;
    if (at >= file.size)
        return at == file.size;
    file.at = at;
    struct cursor ahead = file;
    size_t size = cursor_u32(&ahead);
    cursor_u32(&ahead);
    const uint8_t *name = size && size <= cursor_left(&ahead) ? cursor_plain_name(&ahead) : NULL;
    return name && name_is_within(name, origin) && frames_next(&file, &frame);
}

static bool frames_reach_end(struct cursor file, size_t at)
{
    file.at = at;
    for (struct cursor frame; frames_next(&file, &frame);) {
    }
    return !cursor_left(&file);
}

static bool differ_in_one_byte_at_most(uint32_t a, uint32_t b)
{
    uint32_t difference = a ^ b;
    while (difference && !(difference & 0xff))
        difference >>= 8;
    return difference <= 0xff;
}

enum frames_damage frames_recover(struct cursor *file, const uint8_t *origin, struct cursor *frame)
{
    struct cursor head = *file;
    size_t size = cursor_u32(&head);
    uint32_t expected = cursor_u32(&head);
    if (head.fault) {
        file->at = file->size;
        return FRAMES_TORN;
    }
    bool looks_torn = size > cursor_left(&head);
    size_t end = file->at + 1;
    while (!is_boundary(*file, end, origin))
        end++;
    *frame = cursor_over(file->data + head.at, end - MIN_OF(end, head.at));
    bool is_intact =
        frame->size && differ_in_one_byte_at_most(checksum(frame->data, frame->size), expected);
    /* The data of a record may look like a frame, so a size that fits is believed. */
    if (!is_intact && !looks_torn && size > frame->size &&
        is_boundary(*file, head.at + size, origin))
        end = head.at + size;
    if (!is_intact && looks_torn && !frames_reach_end(*file, end))
        end = file->size;
    file->at = end;
    if (is_intact)
        return FRAMES_REPAIRED;
    /* A torn frame starts as any other, unless even its first name is cut short. */
    const uint8_t *name = cursor_plain_name(&head);
    bool starts_well = name ? name_is_within(name, origin) : frame->size < NAME_SIZE;
    return looks_torn && end == file->size && starts_well ? FRAMES_TORN : FRAMES_LOST;
}

bool frames_read_set(struct cursor *frame, const uint8_t *origin, const uint8_t **name,
                     struct rrset *set)
{
    *name = cursor_plain_name(frame);
    set->type = cursor_u16(frame);
    set->ttl = cursor_u32(frame);
    set->size = cursor_u16(frame);
    set->data = cursor_take(frame, set->size);
    if (frame->fault || set->ttl > TTL_MAX || !name_is_within(*name, origin) ||
        !rrtype_is_data(set->type))
        return cursor_fail(frame, "a damaged record set");
    for (struct cursor records = cursor_over(set->data, set->size); cursor_left(&records);) {
        struct rdata rdata = {.size = cursor_u16(&records)};
        rdata.data = cursor_take(&records, rdata.size);
        if (!rdata.data || rdata_fault(set->type, rdata))
            return cursor_fail(frame, "a damaged record");
    }
    return true;
}

bool frames_read_zone_set(struct cursor *frame, const uint8_t *origin, const uint8_t **name,
                          struct rrset *set)
{
    return frames_read_set(frame, origin, name, set) &&
           (set->type != TYPE_SOA || (name_equal(*name, origin) && rrset_count(*set) == 1) ||
            cursor_fail(frame, "a stray SOA record"));
}

void frames_add_string(struct buffer *out, const char *text)
{
    buffer_add(out, text, strlen(text) + 1);
}

const char *frames_read_string(struct cursor *frame)
{
    const char *text = (const char *)frame->data + frame->at;
    while (cursor_u8(frame)) {
    }
    return frame->fault ? "" : text;
}

void frames_add_u64(struct buffer *out, uint64_t value)
{
    buffer_add_u32(out, (uint32_t)(value >> 32));
    buffer_add_u32(out, (uint32_t)value);
}

uint64_t frames_read_u64(struct cursor *frame)
{
    uint64_t high = cursor_u32(frame);
    return high << 32 | cursor_u32(frame);
}

void frames_input_fill(struct frames_input *input, size_t size)
{
    enum { READ_AHEAD = 1024 };
    struct buffer *room = &input->room;
    size_t left = cursor_left(&input->held);
    if (input->fd < 0 || left >= size || size > input->size + READ_AHEAD)
        return;
    if (left)
        memmove(room->data, room->data + input->held.at, left);
    room->size = left;
    for (ssize_t got;
         room->size < size && buffer_reserve(room, size - room->size + READ_AHEAD) &&
         (got = read(input->fd, room->data + room->size, size - room->size + READ_AHEAD)) > 0;)
        room->size += (size_t)got;
    input->held = cursor_over(room->data, room->size);
}

bool frames_input_next(struct frames_input *input, struct cursor *frame)
{
    frames_input_fill(input, FRAME_HEAD_SIZE);
    struct cursor head = input->held;
    uint32_t size = cursor_u32(&head);
    frames_input_fill(input, FRAME_HEAD_SIZE + (size_t)MIN_OF(size, (uint32_t)INT32_MAX));
    return frames_next(&input->held, frame);
}
