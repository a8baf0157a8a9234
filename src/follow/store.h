/* A follower's replica under `state`. These calls wait for the disk, so they run on the thread that
 * fetches or on the writer thread. What saves sets errno when it fails. The config has `follow`. */
#pragma once

#include "follow/replica.h"

/* NULL if there is none. A part that cannot be read has no content. */
struct replica *store_load(const struct config *config);
bool store_save_part(const struct config *config, const struct part *part,
                     const struct buffer *bytes);
/* Saves its manifest or catalog, and deletes what only `old` has, which may be NULL. */
bool store_save(const struct config *config, const struct replica *replica,
                const struct replica *old);
/* A file's time is when the replica was last known to be current. */
void store_touch(const struct config *config, const struct replica *replica);
uint64_t store_age(const struct config *config, const struct replica *replica);
