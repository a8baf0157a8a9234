#include "follow/manifest.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/hash.h"
#include "state/frames.h"

/* Each frame starts with one of these, or with a part's kind. A later release may add others. */
enum {
    ENTRY_CONFIG = 'c',
    ENTRY_SETTING = 's',
    ENTRY_MOMENT = 't',
    ENTRY_BINDING = 'b',
    ID_DIGITS = 16
};

static const char kind[] = "follow";

void manifest_name(const uint8_t *catalog, uint8_t name[NAME_SIZE])
{
    static const char labels[] = "\2v1\6hearth";
    name_join(name, (const uint8_t *)labels, strlen(labels), catalog);
}

void manifest_name_of_part(const uint8_t *catalog, uint64_t id, uint8_t name[NAME_SIZE])
{
    char label[ID_DIGITS + 2];
    uint8_t parent[NAME_SIZE];
    manifest_name(catalog, parent);
    snprintf(label, sizeof label, "%c%016" PRIx64, ID_DIGITS, id);
    name_join(name, (const uint8_t *)label, strlen(label), parent);
}

static size_t begin_entry(struct buffer *out, unsigned entry)
{
    size_t start = frames_begin(out);
    buffer_add_u8(out, (uint8_t)entry);
    return start;
}

void manifest_begin(struct buffer *out, const struct config *config,
                    const struct manifest_moment *moment)
{
    frames_add_heading(out, kind);
    size_t start = begin_entry(out, ENTRY_CONFIG);
    frames_add_string(out, config->path);
    frames_end(out, start);
    for (size_t i = 0; i < BUFFER_COUNT(&config->shared, struct shared_setting); i++) {
        start = begin_entry(out, ENTRY_SETTING);
        frames_add_string(out, BUFFER_ITEMS(&config->shared, struct shared_setting)[i].key);
        frames_add_string(out, BUFFER_ITEMS(&config->shared, struct shared_setting)[i].yaml);
        frames_end(out, start);
    }
    start = begin_entry(out, ENTRY_MOMENT);
    buffer_add_u32(out, moment->paused_until);
    buffer_add_u32(out, (uint32_t)moment->utc_offset);
    allowances_write(moment->allowances, out);
    buffer_add_u8(out, 0);
    frames_end(out, start);
    for (size_t i = 0; i < BUFFER_COUNT(moment->bindings, struct binding); i++) {
        const struct binding *binding = BUFFER_ITEMS(moment->bindings, struct binding) + i;
        start = begin_entry(out, ENTRY_BINDING);
        buffer_add(out, binding->mac.bytes, sizeof binding->mac.bytes);
        buffer_add(out, binding->address.bytes, binding->address.size);
        frames_end(out, start);
    }
}

void manifest_add_part(struct buffer *out, const struct part *part)
{
    size_t start = begin_entry(out, part->kind);
    buffer_add_u8(out, (uint8_t)part->flags);
    frames_add_u64(out, part->id);
    frames_add_u64(out, part->digest);
    buffer_add(out, part->origin, name_length(part->origin));
    frames_add_string(out, part->name);
    frames_end(out, start);
}

static uint32_t serial_of(const struct buffer *bytes)
{
    return (uint32_t)hash_keyed(&(struct hash_key){{0, 0}}, bytes->data, bytes->size) | 1;
}

uint32_t manifest_end(struct buffer *out)
{
    frames_end(out, frames_begin(out));
    return serial_of(out);
}

static bool read_part(struct replica *replica, enum part_kind part_kind, struct cursor *frame)
{
    struct part part = {.kind = part_kind, .flags = cursor_u8(frame)};
    part.id = frames_read_u64(frame);
    part.digest = frames_read_u64(frame);
    part.origin = cursor_plain_name(frame);
    part.name = frames_read_string(frame);
    return !frame->fault && replica_add(replica, &part);
}

static bool read_moment(struct replica *replica, struct cursor *frame)
{
    struct problem ignored;
    replica->paused_until = cursor_u32(frame);
    replica->utc_offset = (int32_t)cursor_u32(frame) % SECONDS_PER_DAY;
    return !replica->allowances &&
           allowances_parse(text_of(frames_read_string(frame)), 0, &replica->allowances, &ignored);
}

static bool read_binding(struct replica *replica, struct cursor *frame)
{
    struct binding binding;
    const uint8_t *mac = cursor_take(frame, sizeof binding.mac.bytes);
    size_t size = cursor_left(frame);
    if (!mac || (size != 4 && size != 16))
        return false;
    memcpy(binding.mac.bytes, mac, sizeof binding.mac.bytes);
    binding.address = address_of(cursor_take(frame, size), size, 0);
    buffer_add(&replica->bindings, &binding, sizeof binding);
    return !replica->bindings.failed;
}

static bool read_entry(struct replica *replica, struct cursor *frame)
{
    uint8_t entry = cursor_u8(frame);
    if (entry == ENTRY_CONFIG || entry == ENTRY_SETTING)
        replica->settings_digest = hash_more(replica->settings_digest, frame->data, frame->size);
    if (entry == ENTRY_CONFIG)
        replica->config_path = frames_read_string(frame);
    if (entry == ENTRY_SETTING) {
        struct shared_setting setting = {.key = frames_read_string(frame)};
        setting.yaml = frames_read_string(frame);
        for (size_t i = 0; i < BUFFER_COUNT(&replica->settings, struct shared_setting); i++)
            if (text_is(text_of(BUFFER_ITEMS(&replica->settings, struct shared_setting)[i].key),
                        setting.key))
                return false;
        buffer_add(&replica->settings, &setting, sizeof setting);
    }
    return entry == PART_ZONE || entry == PART_LIST ? read_part(replica, entry, frame)
           : entry == ENTRY_MOMENT                  ? read_moment(replica, frame)
           : entry == ENTRY_BINDING                 ? read_binding(replica, frame)
                                                    : !frame->fault && !replica->settings.failed;
}

struct replica *manifest_read(struct buffer *bytes, struct problem *problem)
{
    struct replica *replica = replica_new();
    struct cursor file = cursor_over(bytes->data, bytes->size);
    struct cursor frame;
    problem_describe(problem, "out of memory");
    if (!replica)
        return NULL;
    replica->serial = serial_of(bytes);
    replica->manifest = *bytes;
    *bytes = (struct buffer){0};
    if (frames_read_heading(&file, kind, problem)) {
        problem_describe(problem, "it is damaged");
        while (frames_next(&file, &frame)) {
            if (!frame.size && replica->config_path)
                return replica;
            if (!read_entry(replica, &frame))
                break;
        }
    }
    replica_release(replica);
    return NULL;
}
