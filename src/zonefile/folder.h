/* Which files of a folder are zones, and what their names say. It reads the disk, so a server calls
 * it on the writer thread; the caller's arena owns the paths. */
#pragma once

#include "base/arena.h"
#include "base/problem.h"
#include "dns/name.h"

struct folder_listing {
    const char **paths; /* sorted, in the arena */
    size_t count;
};

bool folder_list_zones(const char *folder, struct arena *arena, struct folder_listing *listing,
                       struct problem *problem);
bool folder_takes_name(const char *file_name);

/* The zone that a file is named after: home.arpa.yaml, home.arpa.zone or db.home.arpa. */
bool origin_from_path(const char *path, uint8_t origin[NAME_SIZE]);
