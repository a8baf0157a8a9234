#include "snapshot/offers.h"

#include <stdlib.h>

#include "base/hash.h"
#include "dns/reverse_name.h"
#include "follow/catalog_zone.h"
#include "snapshot/serials.h"
#include "zone/reverse.h"

struct networks {
    const struct snapshot *snapshot;
    struct buffer builders; /* of struct zone_builder */
    size_t latest;
    bool is_past_limit;
};

static struct zone_builder *builder_for(struct networks *networks, const uint8_t *origin)
{
    struct zone_builder *all = BUFFER_ITEMS(&networks->builders, struct zone_builder);
    size_t count = BUFFER_COUNT(&networks->builders, struct zone_builder);
    for (size_t i = 0; i < count; i++, networks->latest = (networks->latest + 1) % count)
        if (name_equal(all[networks->latest].origin, origin))
            return &all[networks->latest];
    networks->is_past_limit = count == LIMIT_REVERSE_ZONES;
    struct zone_builder *added =
        networks->is_past_limit ? NULL : buffer_extend(&networks->builders, sizeof *added);
    if (added) {
        builder_init(added, origin);
        catalog_zone_add_apex(added, (const uint8_t *)"\11localhost", 0);
    }
    return added;
}

/* A network is a /24 or a /64. */
static void add_pointer(void *context, const struct address *address, const struct zone_node *host,
                        uint32_t ttl)
{
    struct networks *networks = context;
    uint8_t name[NAME_SIZE];
    if (!address_is_private(address) || networks->is_past_limit)
        return;
    reverse_name_of(address, name);
    const struct catalog_entry *served = catalog_closest(&networks->snapshot->catalog, name);
    struct zone_builder *builder =
        served ? NULL : builder_for(networks, name_suffix(name, address->size == 4 ? 5 : 18));
    uint32_t owner = builder ? builder_owner(builder, name) : 0;
    if (builder && !builder->failed && !builder_find(builder, owner, TYPE_PTR))
        builder_add(builder, owner, TYPE_PTR, ttl, (struct rdata){host->name, host->name_length},
                    (struct place){0});
}

/* Frees the builder. */
static bool offer(struct snapshot *snapshot, struct zone_builder *builder, struct serials *serials)
{
    struct zone *zone = builder_finish(builder);
    builder_free(builder);
    bool is_added = zone && zone_add_file(zone, snapshot->config->path, 1);
    if (is_added) {
        zone->options.generated_serial = true;
        zone_set_serial(zone, serials_choose(serials, zone, false).serial);
        is_added = catalog_add(&snapshot->offered, zone_origin(zone), zone);
    }
    zone_release(zone);
    return is_added;
}

static bool offer_reverse_zones(struct snapshot *snapshot, const struct snapshot *previous,
                                struct serials *serials)
{
    struct networks networks = {.snapshot = snapshot};
    for (size_t i = 0; i < catalog_count(&snapshot->catalog); i++)
        if (catalog_at(&snapshot->catalog, i)->zone)
            reverse_visit(catalog_at(&snapshot->catalog, i)->zone, add_pointer, &networks);
    if (networks.is_past_limit && (!previous || previous->config != snapshot->config))
        log_warning("automatic PTRs lie in more than %d networks, so none gets a zone in the "
                    "catalog; list a "
                    "wider reverse zone under 'zones', as in {name: 10.in-addr.arpa}",
                    LIMIT_REVERSE_ZONES);
    bool is_added = !networks.builders.failed;
    for (size_t i = 0; i < BUFFER_COUNT(&networks.builders, struct zone_builder); i++) {
        struct zone_builder *builder = BUFFER_ITEMS(&networks.builders, struct zone_builder) + i;
        if (networks.is_past_limit)
            builder_free(builder);
        else
            is_added &= offer(snapshot, builder, serials);
    }
    buffer_free(&networks.builders);
    return is_added;
}

static bool offer_catalog(struct snapshot *snapshot, struct serials *serials)
{
    struct zone_builder builder;
    catalog_zone_begin(&builder, snapshot->config->catalog_name,
                       config_offers_parts(snapshot->config));
    for (size_t i = 0; i < catalog_count(&snapshot->catalog); i++)
        if (snapshot_transfer(snapshot, catalog_at(&snapshot->catalog, i)->origin)->allowed)
            catalog_zone_add_member(&builder, catalog_at(&snapshot->catalog, i)->origin);
    for (size_t i = 0; i < catalog_count(&snapshot->offered); i++)
        catalog_zone_add_member(&builder, catalog_at(&snapshot->offered, i)->origin);
    return offer(snapshot, &builder, serials);
}

static void note_digest(void *unused, struct part *part)
{
    (void)unused;
    if (part->zone && !part->zone->part_digest)
        part->zone->part_digest = part_digest_of_zone(part->zone);
}

bool offers_compose(struct snapshot *snapshot, const struct snapshot *previous,
                    struct serials *serials)
{
    if (config_offers_parts(snapshot->config))
        offers_visit_parts(snapshot, note_digest, NULL);
    /* An empty catalog would have the followers drop their zones too. */
    return !snapshot->config->transfer.allowed || snapshot->files->may_be_unmounted ||
           (offer_reverse_zones(snapshot, previous, serials) && offer_catalog(snapshot, serials));
}

static struct part part_of(enum part_kind kind, const uint8_t *origin, const char *name)
{
    return (struct part){
        .kind = kind,
        .origin = origin,
        .name = name,
        .id = hash_more(hash_more(kind, origin, name_length(origin)), name, strlen(name))};
}

static struct part part_of_zone(const struct snapshot *snapshot, const struct catalog_entry *entry,
                                const char *view)
{
    struct part part = part_of(PART_ZONE, entry->origin, view);
    const struct zone_setting *setting = snapshot_setting(snapshot, entry->origin);
    part.flags = setting->update_count || setting->transfer.allowed ? PART_SHOWS_SOA : 0;
    part.zone = entry->zone;
    part.digest = entry->zone ? entry->zone->part_digest : 0;
    return part;
}

void offers_visit_parts(const struct snapshot *snapshot,
                        void (*visit)(void *context, struct part *part), void *context)
{
    const struct config *config = snapshot->config;
    for (size_t view = 0; view <= config->view_count; view++) {
        const struct catalog *own =
            view ? &snapshot->views[view - 1].files->catalog : &snapshot->catalog;
        for (size_t i = 0; i < catalog_count(own); i++) {
            struct part part = part_of_zone(
                snapshot,
                view ? catalog_find(&snapshot->views[view - 1].catalog, catalog_at(own, i)->origin)
                     : catalog_at(own, i),
                view ? config->views[view - 1].name : "");
            visit(context, &part);
        }
    }
    for (size_t i = 0; i < config->block.list_count; i++) {
        struct part part = part_of(PART_LIST, NAME_ROOT, config->block.lists[i].shared);
        part.list = snapshot->lists[i].list;
        part.digest = part.list ? part.list->digest : 0;
        visit(context, &part);
    }
}
