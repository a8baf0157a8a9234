#include "server/compose.h"

#include "dns/reverse_name.h"
#include "zone/layer.h"
#include "zone/reverse.h"

struct filling {
    const struct zone *zone;
    struct changeset changes;
};

static void add_pointer(void *context, const struct address *address, const struct zone_node *host,
                        uint32_t ttl)
{
    struct filling *filling = context;
    uint8_t name[NAME_SIZE];
    reverse_name_of(address, name);
    if (!name_is_within(name, zone_origin(filling->zone)) ||
        zone_match(filling->zone, name, TYPE_PTR).kind != MATCH_NONE ||
        changeset_find(&filling->changes, name, TYPE_PTR, 0))
        return;
    struct change *change = changeset_open(&filling->changes, NULL, name, TYPE_PTR, 0);
    if (change) {
        change->ttl = ttl;
        change_add(change, (struct rdata){host->name, host->name_length});
        changeset_label(&filling->changes, change,
                        (struct set_label){"an automatic PTR", LABEL_PLAIN}, 0);
    }
}

/* Elsewhere automatic PTRs are made when they are asked for, but a secondary needs real records. */
static struct zone *fill_with_pointers(struct zone *zone, const struct catalog *catalog)
{
    struct filling filling = {.zone = zone};
    for (size_t i = 0; i < catalog_count(catalog); i++)
        if (catalog_at(catalog, i)->zone)
            reverse_visit(catalog_at(catalog, i)->zone, add_pointer, &filling);
    struct zone *filled = zone_change(zone, &filling.changes);
    changeset_free(&filling.changes);
    return filled;
}

static bool takes_pointers(const struct catalog_entry *source)
{
    const struct zone_setting *setting = source->setting;
    return setting->transfer.allowed && !setting->primaries.count && !source->zone->denials.size &&
           name_is_reverse(source->origin);
}

/* Takes over the reference. A zone that may be in service cannot be written to. */
static struct zone *with_serial(struct zone *zone, uint32_t serial)
{
    if (zone_serial(zone) == serial)
        return zone;

    if (zone->is_shared || (!zone->options.generated_serial && zone->references > 1)) {
        struct zone *copy = zone_change(zone, &(struct changeset){0});
        zone_release(zone);
        zone = copy;
    }
    if (zone)
        zone_set_serial(zone, serial);
    return zone;
}

static bool compose_zone(struct snapshot *snapshot, const struct catalog_entry *source,
                         struct serials *serials)
{
    const struct zone_setting *setting = source->setting;
    if (!source->zone || setting->primaries.count)
        return catalog_add(&snapshot->catalog, source->origin, source->zone);
    struct zone *zone = takes_pointers(source)
                            ? fill_with_pointers(source->zone, &snapshot->sources)
                            : zone_hold(source->zone);
    if (zone)
        zone = with_serial(
            zone, serials_choose(serials, zone, zone != source->zone || setting->update_count));
    bool added = zone && catalog_add(&snapshot->catalog, source->origin, zone);
    zone_release(zone);
    return added;
}

bool compose_zones(struct snapshot *snapshot, struct serials *serials)
{
    bool added = true;
    for (size_t i = 0; added && i < catalog_count(&snapshot->sources); i++)
        added = compose_zone(snapshot, catalog_at(&snapshot->sources, i), serials);
    for (size_t i = 0; added && i < catalog_count(&snapshot->sources); i++)
        if (catalog_at(&snapshot->sources, i)->zone &&
            !catalog_at(&snapshot->sources, i)->zone->is_shared)
            catalog_at(&snapshot->sources, i)->zone->is_shared = true;
    serials_write(serials, snapshot->config->state);
    return added;
}
