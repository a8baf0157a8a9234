#include "snapshot/composer.h"

#include <errno.h>
#include <stdlib.h>

#include "snapshot/backups.h"
#include "snapshot/compose.h"
#include "snapshot/hosts.h"
#include "snapshot/journals.h"
#include "snapshot/lists.h"
#include "snapshot/views.h"
#include "snapshot/zone_loader.h"
#include "xfer/copy.h"

struct composer {
    struct serials serials;
    struct journals journals;
    struct hosts hosts;
};

struct composer *composer_new(void)
{
    return calloc(1, sizeof(struct composer));
}

void composer_free(struct composer *composer)
{
    if (!composer)
        return;
    serials_free(&composer->serials);
    journals_free(&composer->journals);
    hosts_free(&composer->hosts);
    free(composer);
}

static bool add_source(struct snapshot *snapshot, const uint8_t *origin, struct zone *zone,
                       const struct zone_setting *setting)
{
    return catalog_add_with(&snapshot->sources, origin, zone, setting);
}

static void note_unusable_journal(struct snapshot *snapshot, const uint8_t *origin)
{
    for (size_t i = 0; i < zone_set_count(snapshot->files); i++) {
        struct zone_source *source = zone_set_at(snapshot->files, i);
        source->has_unusable_journal |= source->zone && name_equal(source->origin, origin);
    }
    snapshot->files->has_unusable_journal = true;
}

static bool add_primary(struct snapshot *snapshot, const struct catalog_entry *file,
                        struct composer *composer)
{
    const struct zone_setting *setting = file->setting;
    if (!setting->update_count || !file->zone)
        return add_source(snapshot, file->origin, file->zone, setting);
    struct zone *updated = journals_apply(&composer->journals, &composer->serials,
                                          snapshot->config->state, file->zone);
    bool added = updated && add_source(snapshot, file->origin, updated, setting);
    if (added && journals_find(&composer->journals, file->origin)->unusable)
        note_unusable_journal(snapshot, file->origin);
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
                                     struct composer *composer)
{
    for (size_t i = 0; snapshot && i < catalog_count(&snapshot->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->catalog, i);
        const struct zone_setting *setting = catalog_at(&snapshot->sources, i)->setting;
        if (entry->zone && setting->update_count &&
            !(changed && name_equal(changed, entry->origin)))
            journals_note_serial(&composer->journals, entry->zone);
    }
    return snapshot;
}

static struct snapshot *complete(struct snapshot *snapshot, const struct snapshot *previous,
                                 bool has_sources, struct composer *composer)
{
    if (has_sources && snapshot->lists &&
        compose_zones(snapshot, previous, &composer->hosts, &composer->serials) &&
        views_compose(snapshot))
        return snapshot;
    snapshot_free(snapshot);
    return NULL;
}

struct snapshot *composer_load(struct composer *composer, struct config *config,
                               const struct snapshot *previous, struct diagnostics *list)
{
    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot) {
        config_release(config);
        return NULL;
    }
    snapshot->config = config;
    snapshot->files = previous ? zone_set_load(config, NULL, previous->files, list)
                               : backups_load(config, NULL, list);
    serials_read(&composer->serials, config->state);

    snapshot->lists = lists_load(config, previous ? previous->config : NULL,
                                 previous ? previous->lists : NULL, list);
    bool added = snapshot->files && hosts_configure(&composer->hosts, config) &&
                 views_open(snapshot, previous, list);
    for (size_t i = 0; added && i < catalog_count(&snapshot->files->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->files->catalog, i);
        const struct zone_setting *setting = entry->setting;
        added = setting->primaries.count ? add_secondary(snapshot, setting, previous)
                                         : add_primary(snapshot, entry, composer);
    }
    return note_serials(complete(snapshot, NULL, added, composer), NULL, composer);
}

struct snapshot *composer_change(struct composer *composer, const struct snapshot *previous,
                                 const uint8_t *origin, struct zone *source)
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
    return note_serials(complete(snapshot, previous, added, composer), origin, composer);
}

struct snapshot *composer_poll_hosts(struct composer *composer, const struct snapshot *current)
{
    hosts_poll(&composer->hosts, current->config);
    return current->hosts_version == composer->hosts.version
               ? NULL
               : composer_change(composer, current, NULL, NULL);
}

bool composer_commit_update(struct composer *composer, const struct snapshot *next,
                            const uint8_t *origin, const struct changeset *changes)
{
    if (composer->serials.unsaved) {
        errno = composer->serials.error;
        return false;
    }
    return journal_append(journals_find(&composer->journals, origin), changes,
                          catalog_find(&next->files->catalog, origin)->zone,
                          zone_serial(catalog_find(&next->catalog, origin)->zone));
}
