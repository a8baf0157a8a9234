#include "state/zone_frames.h"

#include "zone/builder.h"

void zone_frames_add_node(struct buffer *out, const struct zone_node *node)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        frames_add_set(out, node->name, walk.set);
        buffer_add_u32(out, walk.header->line);
        buffer_add_u16(out, walk.header->file);
    }
}

static bool read_sets(struct cursor *frame, struct zone_builder *builder, size_t file_count,
                      size_t label_count)
{
    const uint8_t *name;
    for (struct rrset set;
         cursor_left(frame) && frames_read_set(frame, builder->origin, &name, &set);) {
        struct place place = {.line = cursor_u32(frame)};
        place.file = cursor_u16(frame);
        if (place.file & FILE_IS_LABEL ? (size_t)(place.file & ~FILE_IS_LABEL) >= label_count
                                       : place.file >= file_count && (place.file || place.line))
            return false;
        for (struct rdata rdata; rrset_next(&set, &rdata);)
            builder_add(builder, builder_owner(builder, name), set.type, set.ttl, rdata, place);
    }
    return !frame->fault;
}

struct zone *zone_frames_read(struct cursor *file, const uint8_t *origin, size_t file_count,
                              size_t label_count)
{
    struct zone_builder builder;
    struct cursor frame;
    bool is_whole;
    builder_init(&builder, origin);
    while ((is_whole = frames_next(file, &frame) &&
                       read_sets(&frame, &builder, file_count, label_count)) &&
           frame.size) {
    }
    struct zone *zone = is_whole ? builder_finish(&builder) : NULL;
    builder_free(&builder);
    return zone;
}
