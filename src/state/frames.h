/* The format of the binary files under `state`: a heading with a version, then frames with
 * checksums, as docs/state.md describes. Pure functions over the caller's bytes, for any thread. */
#pragma once

#include "base/arena.h"
#include "base/problem.h"
#include "dns/rrset.h"

/* `kind` is the ending of the name, such as "journal". NULL when memory runs out. */
char *frames_path(struct arena *arena, const char *state, const uint8_t *origin, const char *kind);

void frames_add_heading(struct buffer *out, const char *kind);
/* Returns where the frame starts, for frames_end once its content has been added. */
size_t frames_begin(struct buffer *out);
void frames_end(struct buffer *out, size_t start);
void frames_add_set(struct buffer *out, const uint8_t *name, struct rrset set);
void frames_add_string(struct buffer *out, const char *text);
void frames_add_u64(struct buffer *out, uint64_t value);

/* Each steps over what it reads. */
bool frames_read_heading(struct cursor *file, const char *kind, struct problem *problem);
bool frames_are_of_later_version(struct cursor file, const char *kind);
/* False, without moving, at the end or at a frame that is torn or damaged. */
bool frames_next(struct cursor *file, struct cursor *frame);
/* For a file at a frame that frames_next has turned down. */
enum frames_damage {
    FRAMES_TORN,     /* the file ends within the frame, as after a crash */
    FRAMES_REPAIRED, /* only its size or checksum was wrong; `frame` has its content */
    FRAMES_LOST,
};
/* Steps over the damage, to the next whole frame or the end. */
enum frames_damage frames_recover(struct cursor *file, const uint8_t *origin, struct cursor *frame);
/* Checks the records too, and that the name is in the zone. */
bool frames_read_set(struct cursor *frame, const uint8_t *origin, const uint8_t **name,
                     struct rrset *set);
/* The same for a set of a whole zone, whose only SOA record is at its apex. */
bool frames_read_zone_set(struct cursor *frame, const uint8_t *origin, const uint8_t **name,
                          struct rrset *set);
/* In place; empty after a fault. */
const char *frames_read_string(struct cursor *frame);
uint64_t frames_read_u64(struct cursor *frame);

/* Frames from memory, or from a file that is read a little at a time. Free `room` at the end. */
struct frames_input {
    struct cursor held;
    size_t size; /* of the whole */
    int fd;      /* -1: all is in `held` */
    struct buffer room;
};

static inline struct frames_input frames_input_of(struct cursor file)
{
    return (struct frames_input){file, cursor_left(&file), -1, {0}};
}
/* Has at least that much in `held`, unless the file ends first. It may wait for the disk. */
void frames_input_fill(struct frames_input *input, size_t size);
/* As frames_next. The frame lasts until the next call. */
bool frames_input_next(struct frames_input *input, struct cursor *frame);
