/* Which entries of a zones folder are zones. It reads the disk, so a server calls it on the writer
 * thread; the caller's arena owns the paths and names. For use inside snapshot/. */
#pragma once

#include "base/arena.h"
#include "input/diagnostics.h"

struct folder_zone {
    const char *path;
    const uint8_t *name; /* from a named.conf in the folder; or NULL */
    bool is_misnamed;    /* it looks like a zone, but is not loaded because of its name */
    bool is_repeat;      /* named.conf has an earlier file for the zone, as in another view */
};

/* Adds to an array of struct folder_zone. What is left out for another reason gets a warning. */
bool zone_folder_list(const char *folder, struct arena *arena, struct buffer *zones,
                      struct diagnostics *list, struct problem *problem);
