#include "snapshot/snapshot.h"

#include <stdlib.h>

#include "snapshot/lists.h"

const struct zone_setting *snapshot_setting(const struct snapshot *snapshot, const uint8_t *origin)
{
    static const struct zone_setting plain;
    const struct catalog_entry *entry = catalog_find(&snapshot->sources, origin);
    return entry && entry->setting ? entry->setting : &plain;
}

const struct transfer_setting *snapshot_transfer(const struct snapshot *snapshot,
                                                 const uint8_t *origin)
{
    const struct transfer_setting *own = &snapshot_setting(snapshot, origin)->transfer;
    const struct catalog_entry *entry = catalog_find(&snapshot->sources, origin);
    return own->allowed || (entry && entry->zone && entry->zone->options.overlay)
               ? own
               : &snapshot->config->transfer;
}

static void free_views(struct snapshot *snapshot)
{
    for (size_t i = 0; snapshot->views && i < snapshot->config->view_count; i++) {
        catalog_free(&snapshot->views[i].catalog);
        zone_set_release(snapshot->views[i].files);
    }
    free(snapshot->views);
}

void snapshot_free(void *snapshot)
{
    struct snapshot *whole = snapshot;
    if (!whole)
        return;
    free_views(whole);
    free(whole->hosts);
    buffer_free(&whole->bindings);
    buffer_free(&whole->prefixes);
    buffer_free(&whole->signing);
    lists_free(whole->config, whole->lists);
    catalog_free(&whole->catalog);
    catalog_free(&whole->offered);
    replica_release(whole->replica);
    catalog_free(&whole->with_hosts);
    catalog_free(&whole->sources);
    zone_set_release(whole->files);
    config_release(whole->config);
    free(whole);
}
