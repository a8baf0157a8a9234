#include "snapshot/views.h"

#include <stdlib.h>

#include "os/log.h"
#include "presentation/name_text.h"
#include "snapshot/backups.h"
#include "snapshot/prefixes.h"
#include "snapshot/zone_loader.h"
#include "zone/layer.h"

static struct zone_set *files_of(const struct snapshot *snapshot, const char *name)
{
    for (size_t i = 0; i < snapshot->config->view_count; i++)
        if (!strcmp(snapshot->config->views[i].name, name))
            return snapshot->views[i].files;
    return NULL;
}

bool views_open(struct snapshot *snapshot, const struct snapshot *previous,
                struct diagnostics *list)
{
    const struct config *config = snapshot->config;
    snapshot->views = calloc(config->view_count + 1, sizeof *snapshot->views);
    for (size_t i = 0; snapshot->views && i < config->view_count; i++) {
        struct snapshot *view = &snapshot->views[i];
        view->view = &config->views[i];
        view->files =
            view->view->is_followed ? zone_set_new()
            : !previous             ? backups_load(config, view->view, list)
            : list ? zone_set_load(config, view->view, files_of(previous, view->view->name), list)
                   : zone_set_hold(previous->views[i].files);
        if (!view->files)
            return false;
    }
    return snapshot->views;
}

static struct zone *lay_over(struct zone *main, const struct zone *own, struct buffer *prefixes)
{
    struct changeset changes = {0};
    for (const struct zone_node *node = NULL; (node = zone_next_node(own, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            uint16_t type = walk.set.type;
            struct change *change =
                !walk.header->line || type == TYPE_SOA
                    ? NULL
                    : changeset_open(&changes, NULL, node->name, type,
                                     type == TYPE_RRSIG ? rrset_covered_type(walk.set) : 0);
            if (change) {
                change_replace(change, walk.set);
                changeset_label(&changes, change,
                                (struct set_label){own->files[walk.header->file], LABEL_FILE},
                                walk.header->line);
            }
        }
    }
    if (*own->options.prefix || *main->options.prefix)
        prefixes_apply(prefixes, *own->options.prefix ? own->options.prefix : main->options.prefix,
                       &changes);
    struct zone *zone = zone_change(main, &changes);
    changeset_free(&changes);
    return zone;
}

static struct zone *lay_over_signed(struct zone *main, const struct zone *own,
                                    struct buffer *prefixes, struct signer *signer)
{
    struct zone *plain = signer_plain(signer, zone_origin(main));
    struct zone *zone = lay_over(plain ? plain : main, own, prefixes);
    if (!plain || !zone)
        return zone;
    struct zone *served = signer_sign_view(signer, zone);
    zone_release(zone);
    return served;
}

/* The primary has laid these over its zones already, and may have signed them. */
static bool list_followed(const struct snapshot *snapshot, const struct view_setting *view,
                          struct catalog *zones)
{
    bool added = true;
    for (size_t i = 0; added && view->is_followed && i < replica_count(snapshot->replica); i++) {
        const struct part *part = replica_at(snapshot->replica, i);
        if (part->kind == PART_ZONE && !(part->flags & PART_WITHHELD) &&
            !strcmp(part->name, view->name) &&
            !catalog_find(&snapshot->files->catalog, part->origin) &&
            !catalog_find(zones, part->origin))
            added = catalog_add(zones, part->origin, part->zone);
    }
    return added;
}

static bool compose_view(const struct snapshot *snapshot, struct snapshot *view,
                         struct buffer *prefixes, struct signer *signer)
{
    struct catalog followed = {0};
    const struct catalog *own = view->view->is_followed ? &followed : &view->files->catalog;
    bool added = list_followed(snapshot, view->view, &followed);
    view->config = snapshot->config;
    view->sources = snapshot->sources;
    view->lists = snapshot->lists;
    for (size_t i = 0; added && i < catalog_count(&snapshot->catalog); i++) {
        const struct catalog_entry *main = catalog_at(&snapshot->catalog, i);
        const struct catalog_entry *over = main->zone ? catalog_find(own, main->origin) : NULL;
        struct zone *zone = !over || !over->zone ? zone_hold(main->zone)
                            : own == &followed
                                ? zone_hold(over->zone)
                                : lay_over_signed(main->zone, over->zone, prefixes, signer);
        added = (zone || !main->zone) && catalog_add(&view->catalog, main->origin, zone);
        zone_release(zone);
    }
    for (size_t i = 0; added && i < catalog_count(own); i++) {
        const struct catalog_entry *entry = catalog_at(own, i);
        if (catalog_find(&view->catalog, entry->origin))
            continue;
        struct zone *zone = entry->zone && *entry->zone->options.prefix
                                ? lay_over(entry->zone, entry->zone, prefixes)
                                : zone_hold(entry->zone);
        added = (zone || !entry->zone) && catalog_add(&view->catalog, entry->origin, zone);
        zone_release(zone);
    }
    catalog_free(&followed);
    return added;
}

bool views_compose(struct snapshot *snapshot, struct buffer *prefixes, struct signer *signer)
{
    for (size_t i = 0; i < snapshot->config->view_count; i++)
        if (!compose_view(snapshot, &snapshot->views[i], prefixes, signer))
            return false;
    return true;
}

static bool has_signatures(const struct snapshot *snapshot, const uint8_t *origin)
{
    const struct catalog_entry *entry = catalog_find(&snapshot->catalog, origin);
    return entry && entry->zone && entry->zone->denials.size;
}

void views_warn_of_signatures(const struct snapshot *snapshot, const struct snapshot *previous,
                              const struct signer *signer)
{
    bool is_known = previous && previous->config == snapshot->config;
    for (size_t i = 0; i < snapshot->config->view_count; i++) {
        const struct catalog *own = &snapshot->views[i].files->catalog;
        for (size_t j = 0; j < catalog_count(own); j++) {
            const uint8_t *origin = catalog_at(own, j)->origin;
            if (has_signatures(snapshot, origin) && !signer_plain(signer, origin) &&
                !(is_known && has_signatures(previous, origin)))
                log_warning("%s is signed elsewhere, so clients that validate will reject what the "
                            "view %s changes in it; "
                            "put the view on the server that has 'sign'",
                            name_display(origin).text, snapshot->config->views[i].name);
        }
    }
}
