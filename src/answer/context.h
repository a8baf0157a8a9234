/* The query context: what answering one query needs, and where its answer came from. It borrows all
 * that it points to, and belongs to the thread that answers. */
#pragma once

#include "answer/devices.h"
#include "answer/local.h"
#include "policy/allowances.h"
#include "resolve/resolver.h"

enum answer_source {
    SOURCE_NONE,
    SOURCE_ZONE,
    SOURCE_CACHE,
    SOURCE_UPSTREAM,
    SOURCE_STALE,
    SOURCE_BLOCKED,
    SOURCE_COUNT
};

extern const char *const answer_source_names[SOURCE_COUNT];

/* Where one link of an answer came from: one of `local`, `entry` and `block`. */
struct link_origin {
    const uint8_t *name;
    uint16_t type;
    enum answer_source source;
    const struct local *local;
    const struct cache_entry *entry;
    const struct block_match *block;
};

struct query_context {
    const struct snapshot *snapshot;
    const struct link_prefixes *links;
    struct cache *cache;
    const struct hash_key *cookie_secret;
    const struct devices *devices; /* or NULL */
    const struct allowances *allowances;
    uint64_t now; /* clock nanoseconds */
    uint32_t date, second_of_week;
    uint32_t paused_seconds; /* of blocking */
    bool devices_are_behind; /* the kernel or the config has news that the table lacks */

    /* Set by context_set_client. */
    struct address client;
    const struct device *device; /* or NULL */
    const struct snapshot *seen; /* the client's view, or else the snapshot itself */

    const struct lookup *lookup; /* NULL until the resolver has been asked */
    void (*on_link)(struct query_context *context, const struct link_origin *link); /* optional */

    /* Results. */
    enum answer_source source;
    struct block_match block;              /* with SOURCE_BLOCKED */
    const struct cache_entry *expiring[4]; /* entries that were used, and are to be fetched again */
    size_t expiring_count;
    uint8_t missing[NAME_SIZE]; /* the name that the resolver is needed for */
};

/* Picks the client's view. False if that may be the wrong one until the device is known. */
bool context_set_client(struct query_context *context, struct address client);
/* The same for a device that is given. */
void context_set_device(struct query_context *context, const struct device *device);
