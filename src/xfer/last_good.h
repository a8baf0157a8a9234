/* The file ZONE.last-good under `state`: a zone as its file last loaded, with the line of each set.
 * docs/state.md has the format. It runs on the writer thread, and the caller owns a parsed zone. */
#pragma once

#include <dirent.h>

#include "base/problem.h"
#include "state/frames.h"
#include "zone/zone.h"

struct last_good {
    struct zone *zone;
    const char *view;      /* empty for a main zone */
    const char *listed_as; /* the config's path, made absolute: the file, or its folder */
    const char *in_folder; /* what follows that in the file's path; empty if it is the file */
    bool has_given_name;   /* the config names the zone */
    uint64_t text_digest;  /* as in struct zonefile */
    uint32_t line, column; /* where the file names its zone */
};

/* NULL when memory runs out. */
char *last_good_path(struct arena *arena, const char *state, const uint8_t *origin,
                     const char *view);
/* The caller releases the zone, and the texts go into the arena. With a digest other than 0, only a
 * copy of that text is read. */
bool last_good_parse(struct frames_input *input, uint64_t text_digest, struct arena *arena,
                     struct last_good *copy, struct problem *problem);
bool last_good_read(const char *path, uint64_t text_digest, struct arena *arena,
                    struct last_good *copy, struct problem *problem);
/* Leaves a file alone that is right already. Sets errno when it fails. */
bool last_good_write(const char *path, const struct last_good *copy);
/* The path of the next copy in the folder, which may be NULL; or NULL. */
const char *last_good_next(DIR *folder, const char *state, struct arena *arena);
/* Changes when the file does. 0 if there is none. */
uint64_t last_good_stamp(const char *path);
