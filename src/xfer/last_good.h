/* The file ZONE.last-good under `state`: a zone as its file last loaded, with the line of each set.
 * docs/state.md has the format. It runs on the writer thread, and the caller owns a parsed zone. */
#pragma once

#include "base/problem.h"
#include "zone/zone.h"

struct last_good {
    struct zone *zone;
    const char *view;      /* empty for a main zone */
    const char *listed_as; /* the config's path, made absolute: the file, or its folder */
    const char *in_folder; /* what follows that in the file's path; empty if it is the file */
    bool has_given_name;   /* the config names the zone */
};

/* NULL when memory runs out. */
char *last_good_path(struct arena *arena, const char *state, const uint8_t *origin,
                     const char *view);
/* The caller releases the zone. The texts point into the file's content. */
bool last_good_parse(struct cursor *file, struct last_good *copy, struct problem *problem);
/* Leaves a file alone that is right already. Sets errno when it fails. */
bool last_good_write(const char *path, const struct last_good *copy);
