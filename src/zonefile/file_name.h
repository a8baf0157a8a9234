/* What the name of a file or folder says of the zone in it. Some of these read the disk, so a
 * server calls them on the writer thread; the caller's arena owns the paths. */
#pragma once

#include "base/arena.h"
#include "base/problem.h"
#include "dns/name.h"

/* True for a dot file, a backup, a journal or the like. */
bool file_name_is_leftover(const char *file_name);
/* True if a file of that name in a zones folder is a zone. */
bool file_name_is_zone(const char *file_name);
bool file_name_is_yaml(const char *path);
/* True, with the way out, for a zone in BIND's binary format. */
bool file_is_raw_zone(const char *path, struct problem *problem);
/* True for the folder of a split octoDNS zone: example.org./, or one with $example.org.yaml. */
bool file_is_split_zone(const char *path);
/* The example.org.yaml beside example.org./, which octoDNS reads too; or NULL. */
const char *file_beside_split_zone(const char *folder, struct arena *arena);

/* The zone that a file is named after: home.arpa.yaml, home.arpa.zone or db.home.arpa. */
bool origin_from_path(const char *path, uint8_t origin[NAME_SIZE]);
