/* The file that carries the cache and the round trips over a restart; docs/state.md has its format.
 * An image is taken and freed on the event loop, and may be written on any thread. */
#pragma once

#include "base/problem.h"
#include "cache/cache.h"
#include "os/clock.h"
#include "upstream/health.h"
#include "zone/catalog.h"

/* What is saved or restored, and under which conditions. */
struct cache_scope {
    struct cache *cache;
    struct health_table *health;
    const struct catalog *zones; /* names within these are left out, as a zone may change */
    uint64_t settings_digest;
    uint32_t stale_seconds; /* how long an expired answer is still of use */
    struct moment now;
};

struct cache_image {
    struct buffer entries;     /* of struct held_entry */
    struct buffer round_trips; /* the content of their frame */
    uint64_t settings_digest;
    struct moment taken;
};

void cache_image_take(struct cache_image *image, const struct cache_scope *scope);
void cache_image_free(struct cache_image *image);
/* Sets errno when it fails. */
bool cache_image_write(struct cache_image *image, int fd);

enum cache_restore {
    CACHE_RESTORED,
    CACHE_OUTDATED, /* by other settings or by the clock: nothing was restored */
    CACHE_DAMAGED,  /* what came before the damage was restored */
};

/* Counts the entries in `restored`. The problem is set unless all is well. */
enum cache_restore cache_file_restore(struct cursor file, const struct cache_scope *scope,
                                      size_t *restored, struct problem *problem);
