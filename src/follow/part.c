#include "follow/part.h"

#include "base/hash.h"
#include "state/zone_frames.h"
#include "zone/reverse.h"

enum { FRAME_BYTES = 16384 };

static const char kind[] = "part";

void part_hold(const struct part *part)
{
    zone_hold(part->zone);
    blocklist_hold(part->list);
}

void part_release(struct part *part)
{
    zone_release(part->zone);
    blocklist_release(part->list);
    part->zone = NULL;
    part->list = NULL;
}

/* Names go in the order in which they first came, as that decides who gets an automatic PTR. */
static const struct zone_node *next_node(struct part_writer *writer)
{
    const struct zone *zone = writer->part.zone;
    for (;;) {
        const struct zone *layer = writer->layer;
        if (layer && (writer->node = layer_next_node(layer, writer->node))) {
            const struct zone_node *now =
                !zone->below ? writer->node
                : layer->below && zone_find(layer->below, writer->node->name)
                    ? NULL
                    : zone_find(zone, writer->node->name);
            if (now)
                return now;
        } else if (layer == zone) {
            writer->has_ended = true;
            return NULL;
        } else {
            for (writer->layer = zone; writer->layer->below != layer;)
                writer->layer = writer->layer->below;
        }
    }
}

static void add_description(const struct zone *zone, struct buffer *out)
{
    buffer_add_u8(out, (uint8_t)zone->options.overlay);
    buffer_add_u8(out, (uint8_t)zone->options.reverse);
    buffer_add_u16(out, (uint16_t)zone->file_count);
    buffer_add_u16(out, (uint16_t)BUFFER_COUNT(&zone->labels, struct set_label));
    for (size_t i = 0; i < zone->file_count; i++)
        frames_add_string(out, zone->files[i]);
    for (size_t i = 0; i < BUFFER_COUNT(&zone->labels, struct set_label); i++) {
        buffer_add_u8(out, (uint8_t)BUFFER_ITEMS(&zone->labels, struct set_label)[i].kind);
        frames_add_string(out, BUFFER_ITEMS(&zone->labels, struct set_label)[i].text);
    }
}

uint64_t part_digest_of_zone(const struct zone *zone)
{
    struct buffer description = {0};
    struct part_writer writer = {.part.zone = (struct zone *)zone};
    add_description(zone, &description);
    uint64_t digest =
        hash_more(hash_mix(zone->digest, zone_serial(zone)), description.data, description.size);
    buffer_free(&description);
    for (const struct zone_node *node; (node = next_node(&writer));) {
        digest = hash_more(digest, node->name, node->name_length);
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
            digest = hash_mix(digest, (uint64_t)walk.header->file << 32 | walk.header->line);
    }
    return digest | 1;
}

static void add_content(struct part_writer *writer, struct buffer *out, size_t start)
{
    const struct blocklist *list = writer->part.list;
    for (const struct zone_node *node;
         !list && out->size - start < FRAME_BYTES && (node = next_node(writer));)
        zone_frames_add_node(out, node);
    size_t size = list ? MIN_OF(list->text.size - writer->text_sent, (size_t)FRAME_BYTES) : 0;
    if (size)
        buffer_add(out, list->text.data + writer->text_sent, size);
    writer->text_sent += size;
    writer->has_ended |= list && !size;
}

void part_write_more(struct part_writer *writer, struct buffer *out)
{
    if (writer->has_ended)
        return;
    if (!writer->has_begun)
        frames_add_heading(out, kind);
    size_t start = frames_begin(out);
    size_t empty = out->size;
    if (writer->has_begun) {
        add_content(writer, out, start);
    } else {
        frames_add_u64(out, writer->part.digest);
        if (writer->part.zone)
            add_description(writer->part.zone, out);
    }
    writer->has_begun = true;
    bool has_content = out->size > empty;
    frames_end(out, start);
    if (writer->has_ended && has_content)
        frames_end(out, frames_begin(out));
}

static bool read_places(struct zone *zone, struct cursor *frame, size_t file_count,
                        size_t label_count)
{
    for (size_t i = 0; i < file_count; i++)
        if (!zone_add_file(zone, frames_read_string(frame), file_count))
            return false;
    for (size_t i = 0; i < label_count; i++) {
        uint8_t label_kind = cursor_u8(frame);
        const char *text = frames_read_string(frame);
        struct set_label label = {arena_copy_text(&zone->arena, text, strlen(text)),
                                  label_kind < LABEL_KINDS ? label_kind : LABEL_PLAIN};
        if (!label.text)
            return false;
        buffer_add(&zone->labels, &label, sizeof label);
    }
    return !frame->fault && !zone->labels.failed;
}

static struct zone *read_zone(const uint8_t *origin, struct cursor *frame, struct cursor *file)
{
    struct zone_options options = {.overlay = cursor_u8(frame)};
    options.reverse = cursor_u8(frame);
    size_t file_count = cursor_u16(frame);
    size_t label_count = cursor_u16(frame);
    struct frames_input input = frames_input_of(*file);
    struct zone *zone =
        frame->fault ? NULL : zone_frames_read(&input, origin, file_count, label_count);
    if (zone)
        zone->options = options;
    if (zone && zone->soa.size && read_places(zone, frame, file_count, label_count) &&
        reverse_build(zone))
        return zone;
    zone_release(zone);
    return NULL;
}

static struct blocklist *read_list(struct cursor *file)
{
    struct buffer text = {0};
    struct cursor frame;
    bool is_whole;
    while ((is_whole = frames_next(file, &frame)) && frame.size)
        buffer_add(&text, frame.data, frame.size);
    struct blocklist *list = is_whole && !text.failed
                                 ? blocklist_parse((struct text){buffer_text(&text), text.size})
                                 : NULL;
    buffer_free(&text);
    return list;
}

bool part_read(struct part *part, struct cursor file, struct problem *problem)
{
    struct cursor frame;
    if (!frames_read_heading(&file, kind, problem))
        return false;
    problem_describe(problem, "it is damaged");
    if (!frames_next(&file, &frame))
        return false;
    uint64_t digest = frames_read_u64(&frame);
    if (part->kind == PART_ZONE)
        part->zone = read_zone(part->origin, &frame, &file);
    else
        part->list = read_list(&file);
    part->content_digest = part->zone || part->list ? digest : 0;
    return part->zone || part->list;
}
