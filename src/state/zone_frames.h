/* A zone's record sets in frames, each with the place where it was written. Pure functions, for any
 * thread; the caller owns a zone that is read. */
#pragma once

#include "state/frames.h"
#include "zone/zone.h"

void zone_frames_add_node(struct buffer *out, const struct zone_node *node);
/* Reads frames up to an empty one. The caller then adds that many files and labels. NULL if they
 * are damaged. */
struct zone *zone_frames_read(struct frames_input *input, const uint8_t *origin, size_t file_count,
                              size_t label_count);
