#include "server/snapshot.h"

#include <stdlib.h>

static void assign_serials(const struct snapshot *snapshot, struct serials *serials)
{
    serials_read(serials, snapshot->config->state);
    for (size_t i = 0; i < zone_set_count(&snapshot->zones); i++) {
        const struct zone_source *source = zone_set_at(&snapshot->zones, i);
        if (source->is_new && !source->is_shadowed)
            serials_assign(serials, source->zone);
    }
    serials_write(serials, snapshot->config->state);
}

struct snapshot *snapshot_build(struct config *config, const struct snapshot *previous,
                                struct serials *serials, struct diagnostics *list)
{
    static const struct zone_set none;
    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot) {
        config_release(config);
        return NULL;
    }
    snapshot->config = config;
    if (!zone_set_load(&snapshot->zones, config, previous ? &previous->zones : &none, list)) {
        snapshot_free(snapshot);
        return NULL;
    }
    if (serials)
        assign_serials(snapshot, serials);
    return snapshot;
}

void snapshot_free(void *snapshot)
{
    struct snapshot *whole = snapshot;
    if (!whole)
        return;
    zone_set_free(&whole->zones);
    config_release(whole->config);
    free(whole);
}
