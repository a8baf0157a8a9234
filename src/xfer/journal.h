/* The updates to one zone: for each name and type, what replaces the file's records. */
#pragma once

#include "zone/changeset.h"

struct journal {
    uint8_t origin[NAME_SIZE];
    const char *path;
    struct arena arena;
    struct changeset live; /* each note is the digest of the file's set when it was replaced */
    size_t file_size, compact_size;
    bool unusable; /* the file could not be read, and is left alone */
    bool must_rewrite;
};

/* Reads the file, if there is one. What goes wrong is logged. Call journal_close in any case. */
void journal_open(struct journal *journal, const char *state, const uint8_t *origin);
void journal_close(struct journal *journal);
/* Takes in a file's content, and returns how much of it was whole. */
size_t journal_replay(struct journal *journal, struct cursor *file);
/* Drops the updates that an edit of the zone file has overtaken, and says so. */
void journal_yield_to(struct journal *journal, const struct zone *file);
/* True once the changes are on the disk. Sets errno when it fails, and then nothing has changed. */
bool journal_append(struct journal *journal, const struct changeset *changes,
                    const struct zone *file);
