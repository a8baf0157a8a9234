#include "server/publish.h"

#include "server/primary.h"

void publish_snapshot(struct server *server, struct snapshot *next)
{
    struct snapshot *old = atomic_exchange(&server->snapshot, next);
    primary_note_changes(server, old, next);
    if (old)
        epoch_retire(&server->epoch, old, snapshot_free);
}

static bool is_within(const uint8_t *name, const void *origin)
{
    return name_is_within(name, origin);
}

void publish_zone(struct server *server, struct snapshot *next, const uint8_t *origin)
{
    publish_snapshot(server, next);
    const struct catalog_entry *entry = catalog_find(&next->catalog, origin);
    if (entry && entry->zone && (entry->zone->has_cuts || entry->zone->options.overlay)) {
        resolver_forget(server->upstream.resolver, is_within, origin);
        upstream_wake(&server->upstream);
    }
}
