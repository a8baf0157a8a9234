#include "state/zone_frames.h"

#include "zone/sequence.h"

void zone_frames_add_node(struct buffer *out, const struct zone_node *node)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        frames_add_set(out, node->name, walk.set);
        buffer_add_u32(out, walk.header->line);
        buffer_add_u16(out, walk.header->file);
    }
}

static bool read_sets(struct cursor *frame, const uint8_t *origin, struct zone_sequence *sequence,
                      size_t file_count, size_t label_count)
{
    const uint8_t *name;
    for (struct rrset set;
         cursor_left(frame) && frames_read_zone_set(frame, origin, &name, &set);) {
        uint32_t line = cursor_u32(frame);
        uint16_t file = cursor_u16(frame);
        if ((file & FILE_IS_LABEL ? (size_t)(file & ~FILE_IS_LABEL) >= label_count
                                  : file >= file_count && (file || line)) ||
            !sequence_add(sequence, name, set, line, file))
            return false;
    }
    return !frame->fault;
}

struct zone *zone_frames_read(struct frames_input *input, const uint8_t *origin, size_t file_count,
                              size_t label_count)
{
    struct zone_sequence sequence = {.expected_bytes = input->size};
    struct cursor frame;
    bool is_whole;
    while ((is_whole = frames_input_next(input, &frame) &&
                       read_sets(&frame, origin, &sequence, file_count, label_count)) &&
           frame.size) {
    }
    return sequence_finish(&sequence, origin, is_whole);
}
