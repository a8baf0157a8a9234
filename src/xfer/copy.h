/* A secondary's copy of a zone, under `state`. The file's time is when it was last known to be
 * current. These calls wait for the disk, so they run on a transfer's thread or the writer thread;
 * the caller owns a loaded zone. */
#pragma once

#include "base/problem.h"
#include "zone/zone.h"

/* NULL if there is none that can be used, which is logged unless the file is just missing. */
struct zone *copy_load(const char *state, const uint8_t *origin);
struct zone *copy_parse(struct cursor *file, const uint8_t *origin, struct problem *problem);
/* A failure is logged. */
void copy_save(const char *state, const struct zone *zone);
void copy_touch(const char *state, const uint8_t *origin);
/* The seconds since the copy was known to be current; 0 if the clock has gone back. */
uint64_t copy_age(const char *state, const uint8_t *origin);
void copy_remove(const char *state, const uint8_t *origin);
