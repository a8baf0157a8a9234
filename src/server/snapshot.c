#include "server/snapshot.h"

#include <stdlib.h>

#include "server/backups.h"
#include "server/compose.h"
#include "server/lists.h"
#include "server/views.h"
#include "xfer/copy.h"

const struct zone_setting *snapshot_setting(const struct snapshot *snapshot, const uint8_t *origin)
{
    static const struct zone_setting plain;
    const struct catalog_entry *entry = catalog_find(&snapshot->sources, origin);
    return entry && entry->setting ? entry->setting : &plain;
}

static bool add_source(struct snapshot *snapshot, const uint8_t *origin, struct zone *zone,
                       const struct zone_setting *setting)
{
    return catalog_add_with(&snapshot->sources, origin, zone, setting);
}

static bool add_primary(struct snapshot *snapshot, const struct catalog_entry *file,
                        struct stores *stores)
{
    const struct zone_setting *setting = file->setting;
    if (!setting->update_count || !file->zone)
        return add_source(snapshot, file->origin, file->zone, setting);
    struct zone *updated =
        journals_apply(&stores->journals, &stores->serials, snapshot->config->state, file->zone);
    bool added = updated && add_source(snapshot, file->origin, updated, setting);
    zone_release(updated);
    return added;
}

static bool add_secondary(struct snapshot *snapshot, const struct zone_setting *setting,
                          const struct snapshot *previous)
{
    const char *state = snapshot->config->state;
    if (previous && snapshot_setting(previous, setting->name)->primaries.count)
        return add_source(snapshot, setting->name,
                          catalog_find(&previous->sources, setting->name)->zone, setting);
    struct zone *copy = copy_load(state, setting->name);
    bool added = add_source(
        snapshot, setting->name,
        copy && copy_age(state, setting->name) < soa_expire(rrset_first(copy->soa)) ? copy : NULL,
        setting);
    zone_release(copy);
    return added;
}

/* An update to the zone `changed` writes its serial itself. */
static struct snapshot *note_serials(struct snapshot *snapshot, const uint8_t *changed,
                                     struct stores *stores)
{
    for (size_t i = 0; snapshot && i < catalog_count(&snapshot->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->catalog, i);
        const struct zone_setting *setting = catalog_at(&snapshot->sources, i)->setting;
        if (entry->zone && setting->update_count &&
            !(changed && name_equal(changed, entry->origin)))
            journals_note_serial(&stores->journals, entry->zone);
    }
    return snapshot;
}

static struct snapshot *complete(struct snapshot *snapshot, const struct snapshot *previous,
                                 bool has_sources, struct stores *stores)
{
    if (has_sources && snapshot->lists && compose_zones(snapshot, previous, stores) &&
        views_compose(snapshot))
        return snapshot;
    snapshot_free(snapshot);
    return NULL;
}

struct snapshot *snapshot_build(struct config *config, const struct snapshot *previous,
                                struct stores *stores, struct diagnostics *list)
{
    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot) {
        config_release(config);
        return NULL;
    }
    snapshot->config = config;
    snapshot->files = previous ? zone_set_load(config, NULL, previous->files, list)
                               : backups_load(config, NULL, list);
    serials_read(&stores->serials, config->state);

    snapshot->lists = lists_load(config, previous ? previous->config : NULL,
                                 previous ? previous->lists : NULL, list);
    bool added = snapshot->files && hosts_configure(&stores->hosts, config) &&
                 views_open(snapshot, previous, list);
    for (size_t i = 0; added && i < catalog_count(&snapshot->files->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->files->catalog, i);
        const struct zone_setting *setting = entry->setting;
        added = setting->primaries.count ? add_secondary(snapshot, setting, previous)
                                         : add_primary(snapshot, entry, stores);
    }
    return note_serials(complete(snapshot, NULL, added, stores), NULL, stores);
}

struct snapshot *snapshot_with(const struct snapshot *previous, const uint8_t *origin,
                               struct zone *source, struct stores *stores)
{
    struct snapshot *snapshot = malloc(sizeof *snapshot);
    if (!snapshot)
        return NULL;
    *snapshot = (struct snapshot){.config = config_hold(previous->config),
                                  .files = zone_set_hold(previous->files),
                                  .config_mistakes = previous->config_mistakes};
    snapshot->lists = lists_copy(previous->config, previous->lists);
    bool added = views_open(snapshot, previous, NULL);
    for (size_t i = 0; added && i < catalog_count(&previous->sources); i++) {
        const struct catalog_entry *entry = catalog_at(&previous->sources, i);
        added = add_source(snapshot, entry->origin,
                           origin && name_equal(entry->origin, origin) ? source : entry->zone,
                           entry->setting);
    }
    return note_serials(complete(snapshot, previous, added, stores), origin, stores);
}

void snapshot_free(void *snapshot)
{
    struct snapshot *whole = snapshot;
    if (!whole)
        return;
    views_free(whole);
    lists_free(whole->config, whole->lists);
    catalog_free(&whole->catalog);
    catalog_free(&whole->with_hosts);
    catalog_free(&whole->sources);
    zone_set_release(whole->files);
    config_release(whole->config);
    free(whole);
}
