/* The files of zones under `state`: a heading with a version, then frames with checksums.
 * docs/state.md has the format. */
#pragma once

#include "base/arena.h"
#include "base/problem.h"
#include "dns/rrset.h"

/* `kind` is "journal" or "secondary". NULL when memory runs out. */
char *frames_path(struct arena *arena, const char *state, const uint8_t *origin, const char *kind);

void frames_add_heading(struct buffer *out, const char *kind);
/* Returns where the frame starts, for frames_end once its content has been added. */
size_t frames_begin(struct buffer *out);
void frames_end(struct buffer *out, size_t start);
void frames_add_set(struct buffer *out, const uint8_t *name, struct rrset set);

/* Each steps over what it reads. */
bool frames_read_heading(struct cursor *file, const char *kind, struct problem *problem);
/* False, without moving, at the end or at a frame that is torn or damaged. */
bool frames_next(struct cursor *file, struct cursor *frame);
/* Checks the records too, and that the name is in the zone. */
bool frames_read_set(struct cursor *frame, const uint8_t *origin, const uint8_t **name,
                     struct rrset *set);
