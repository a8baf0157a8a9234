#include "snapshot/composer.h"

#include <errno.h>
#include <stdlib.h>

#include "follow/store.h"
#include "snapshot/backups.h"
#include "snapshot/compose.h"
#include "snapshot/hosts.h"
#include "snapshot/journals.h"
#include "snapshot/lists.h"
#include "snapshot/offers.h"
#include "snapshot/views.h"
#include "snapshot/zone_loader.h"
#include "xfer/copy.h"

struct composer {
    struct serials serials;
    struct journals journals;
    struct hosts hosts;
    struct signer signer;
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
    signer_free(&composer->signer);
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

static bool add_secondary(struct snapshot *snapshot, const uint8_t *origin,
                          const struct zone_setting *setting, const struct snapshot *previous)
{
    const char *state = snapshot->config->state;
    const struct zone_setting *before = previous ? snapshot_setting(previous, origin) : NULL;
    if (before && before->primaries.count && !before->is_replica)
        return add_source(snapshot, origin, catalog_find(&previous->sources, origin)->zone,
                          setting);
    struct zone *copy = copy_load(state, origin);
    bool added = add_source(
        snapshot, origin,
        copy && copy_age(state, origin) < soa_expire(rrset_first(copy->soa)) ? copy : NULL,
        setting);
    zone_release(copy);
    return added;
}

/* A member whose unique label has changed starts afresh (RFC 9432, 5.4). */
static bool add_followed_zone(struct snapshot *snapshot, const struct part *part,
                              const struct snapshot *previous)
{
    const struct follow_setting *follow = snapshot->config->follow;
    if (*part->name || part->flags & PART_WITHHELD ||
        catalog_find(&snapshot->sources, part->origin))
        return true;
    if (part->kind == PART_MEMBER)
        return add_secondary(snapshot, part->origin, &follow->member,
                             previous && replica_find(previous->replica, part) ? previous : NULL);
    return add_source(snapshot, part->origin, part->zone,
                      part->flags & PART_SHOWS_SOA ? &follow->replica_with_soa : &follow->replica);
}

/* The follower's own zones are there already, and win. */
static bool add_followed(struct snapshot *snapshot, const struct snapshot *previous)
{
    const struct block_settings *block = &snapshot->config->block;
    bool added = snapshot->lists;
    for (size_t i = 0; added && i < replica_count(snapshot->replica); i++) {
        const struct part *part = replica_at(snapshot->replica, i);
        added = part->kind == PART_LIST || add_followed_zone(snapshot, part, previous);
        for (size_t j = 0; part->list && j < block->list_count; j++)
            if (block->lists[j].is_followed && !snapshot->lists[j].list &&
                !strcmp(block->lists[j].shared, part->name))
                snapshot->lists[j].list = blocklist_hold(part->list);
    }
    return added;
}

/* Mistakes in the primary's settings are not this machine's, so they only go to the log. */
static struct config *with_followed_settings(struct snapshot *snapshot, struct config *own)
{
    const struct replica *replica = snapshot->replica;
    if (!replica_is_of_hearth(replica))
        return config_hold(own);
    struct diagnostics list = {0};
    struct buffer text = {0};
    struct config *config = config_inherit(
        own, replica->config_path, BUFFER_ITEMS(&replica->settings, struct shared_setting),
        BUFFER_COUNT(&replica->settings, struct shared_setting), &list);
    diagnostics_render(&list, &text);
    if (text.size)
        log_warning("in the primary's config%s:",
                    list.errors ? ", these settings are left out here" : "");
    log_verbatim(LOG_LEVEL_WARNING, buffer_text(&text));
    snapshot->has_followed_mistakes = list.errors;
    diagnostics_free(&list);
    buffer_free(&text);
    return config;
}

static struct replica *replica_for(const struct config *config, const struct snapshot *previous)
{
    if (!config->follow)
        return NULL;
    return previous && previous->config->follow &&
                   name_equal(previous->config->follow->catalog.name, config->follow->catalog.name)
               ? replica_hold(previous->replica)
               : store_load(config);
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

/* With `is_alike`, the previous snapshot has the same config and the same list of zones. */
static struct snapshot *complete(struct snapshot *snapshot, const struct snapshot *previous,
                                 bool is_alike, bool has_sources, struct composer *composer)
{
    bool is_complete = has_sources && snapshot->lists &&
                       compose_zones(snapshot, is_alike ? previous : NULL, &composer->hosts,
                                     &composer->serials, &composer->signer) &&
                       views_compose(snapshot, &composer->hosts.prefixes, &composer->signer) &&
                       offers_compose(snapshot, previous, &composer->serials);
    serials_write(&composer->serials, snapshot->config->state);
    buffer_add(&snapshot->prefixes, composer->hosts.prefixes.data, composer->hosts.prefixes.size);
    if (is_complete) {
        views_warn_of_signatures(snapshot, previous, &composer->signer);
        signer_finish(&composer->signer, &snapshot->signing);
    }
    is_complete &= !snapshot->prefixes.failed && !snapshot->signing.failed;
    for (size_t i = 0; is_complete && i < snapshot->config->view_count; i++)
        snapshot->views[i].offered = snapshot->offered;
    if (is_complete)
        return snapshot;
    snapshot_free(snapshot);
    return NULL;
}

/* Takes over the replica. */
static struct snapshot *begin(struct config *own, struct replica *replica,
                              const struct snapshot *previous)
{
    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    if (!snapshot) {
        replica_release(replica);
        return NULL;
    }
    snapshot->replica = replica;
    if (previous && config_own(previous->config) == own && previous->replica && replica &&
        previous->replica->settings_digest == replica->settings_digest) {
        snapshot->config = config_hold(previous->config);
        snapshot->has_followed_mistakes = previous->has_followed_mistakes;
    } else if (!(snapshot->config = with_followed_settings(snapshot, own))) {
        snapshot_free(snapshot);
        return NULL;
    }
    return snapshot;
}

struct snapshot *composer_load(struct composer *composer, struct config *own,
                               const struct snapshot *previous, struct diagnostics *list)
{
    struct snapshot *snapshot = begin(own, replica_for(own, previous), previous);
    config_release(own);
    if (!snapshot)
        return NULL;
    const struct config *config = snapshot->config;
    snapshot->files = previous ? zone_set_load(config, NULL, previous->files, list)
                               : backups_load(config, NULL, list);
    serials_read(&composer->serials, config->state);
    signer_reload(&composer->signer);
    snapshot->lists = lists_load(config, previous ? previous->config : NULL,
                                 previous ? previous->lists : NULL, list);
    bool added = snapshot->files && hosts_configure(&composer->hosts, config) &&
                 views_open(snapshot, previous, list);
    for (size_t i = 0; added && i < catalog_count(&snapshot->files->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->files->catalog, i);
        const struct zone_setting *setting = entry->setting;
        added = setting->primaries.count ? add_secondary(snapshot, entry->origin, setting, previous)
                                         : add_primary(snapshot, entry, composer);
    }
    added = added && add_followed(snapshot, previous);
    return note_serials(complete(snapshot, previous, false, added, composer), NULL, composer);
}

struct snapshot *composer_follow(struct composer *composer, const struct snapshot *previous,
                                 struct replica *replica)
{
    struct snapshot *snapshot =
        begin(config_own(previous->config), replica_hold(replica), previous);
    if (!snapshot)
        return NULL;
    snapshot->files = zone_set_hold(previous->files);
    snapshot->config_mistakes = previous->config_mistakes;
    snapshot->lists = lists_load(snapshot->config, previous->config, previous->lists, NULL);
    bool added = views_open(snapshot, previous, NULL);
    for (size_t i = 0; added && i < catalog_count(&previous->files->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&previous->sources, i);
        added = add_source(snapshot, entry->origin, entry->zone, entry->setting);
    }
    added = added && add_followed(snapshot, previous);
    return note_serials(complete(snapshot, previous, false, added, composer), NULL, composer);
}

struct snapshot *composer_change(struct composer *composer, const struct snapshot *previous,
                                 const uint8_t *origin, struct zone *source)
{
    struct snapshot *snapshot = malloc(sizeof *snapshot);
    if (!snapshot)
        return NULL;
    *snapshot = (struct snapshot){.config = config_hold(previous->config),
                                  .files = zone_set_hold(previous->files),
                                  .config_mistakes = previous->config_mistakes,
                                  .replica = replica_hold(previous->replica),
                                  .has_followed_mistakes = previous->has_followed_mistakes};
    snapshot->lists = lists_copy(previous->config, previous->lists);
    bool added = views_open(snapshot, previous, NULL);
    for (size_t i = 0; added && i < catalog_count(&previous->sources); i++) {
        const struct catalog_entry *entry = catalog_at(&previous->sources, i);
        added = add_source(snapshot, entry->origin,
                           origin && name_equal(entry->origin, origin) ? source : entry->zone,
                           entry->setting);
    }
    return note_serials(complete(snapshot, previous, true, added, composer), origin, composer);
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

struct signer *composer_signer(struct composer *composer)
{
    return &composer->signer;
}
