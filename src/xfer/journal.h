/* The updates to one zone: for each name and type, what replaces the file's records. A journal owns
 * them and their file under `state`, and belongs to the writer thread. */
#pragma once

#include "zone/changeset.h"

struct journal {
    uint8_t origin[NAME_SIZE];
    const char *path;
    struct arena arena;
    struct changeset live; /* each `user_data` is the digest of the file's set that it replaced */
    size_t file_size, compact_size;
    bool has_serial;
    uint32_t serial;       /* the latest that the zone has been served with */
    uint32_t update_count; /* these two stand in for a serial that the file lacks */
    uint32_t last_update_time;
    bool unusable; /* the file could not be read, and is left alone */
    bool must_rewrite;
};

/* Reads the file, if there is one. Where that is damaged or unreadable, it takes the updates of
 * `before`, which may be zeroed. What goes wrong is logged. Call journal_close in any case. */
void journal_open(struct journal *journal, const char *state, const uint8_t *origin,
                  struct journal *before);
void journal_close(struct journal *journal);

struct journal_damage {
    size_t offset; /* of the first */
    size_t torn_bytes;
    size_t repaired, lost; /* frames */
};

/* Takes in the frames of a file, and steps over damage. */
struct journal_damage journal_replay(struct journal *journal, struct cursor *file);
/* Drops the updates that an edit of the zone file has overtaken, and says so. */
void journal_yield_to(struct journal *journal, const struct zone *file);
/* True once the changes, which may be none, and the zone's serial with them are on the disk. Sets
 * errno when it fails, and then nothing has changed. */
bool journal_append(struct journal *journal, const struct changeset *changes,
                    const struct zone *file, uint32_t serial);
