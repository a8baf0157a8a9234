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

/* Takes over the reference. A zone that may be in service cannot be written to, and a source must
 * keep a serial that its file gave it. */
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

static bool takes_hosts(const struct config *config, const struct catalog_entry *source)
{
    const struct zone_setting *setting = source->setting;
    for (size_t i = 0; i < config->hosts_count; i++)
        if (name_equal(config->hosts[i].zone, source->origin))
            return source->zone && !setting->primaries.count && !source->zone->denials.size;
    return false;
}

static bool add_with_hosts(struct catalog *catalog, const struct config *config,
                           const struct catalog_entry *source, struct hosts *hosts)
{
    if (!takes_hosts(config, source))
        return catalog_add(catalog, source->origin, source->zone);
    struct changeset changes = {0};
    hosts_add_records(hosts, config, source->zone, &changes);
    struct zone *zone = zone_change(source->zone, &changes);
    bool added = zone && catalog_add(catalog, source->origin, zone);
    zone_release(zone);
    changeset_free(&changes);
    return added;
}

static bool add_finished(struct snapshot *snapshot, const struct catalog *with_hosts, size_t index,
                         struct serials *serials)
{
    const struct catalog_entry *source = catalog_at(&snapshot->sources, index);
    const struct zone_setting *setting = source->setting;
    struct zone *zone = catalog_at(with_hosts, index)->zone;
    if (!zone || setting->primaries.count)
        return catalog_add(&snapshot->catalog, source->origin, zone);
    zone = takes_pointers(source) ? fill_with_pointers(zone, with_hosts) : zone_hold(zone);
    if (zone)
        zone = with_serial(
            zone, serials_choose(serials, zone, zone != source->zone || setting->update_count));
    bool added = zone && catalog_add(&snapshot->catalog, source->origin, zone);
    zone_release(zone);
    if (!source->zone->is_shared)
        source->zone->is_shared = true;
    return added;
}

bool compose_zones(struct snapshot *snapshot, struct stores *stores)
{
    struct catalog with_hosts = {0};
    bool added = true;
    for (size_t i = 0; added && i < catalog_count(&snapshot->sources); i++)
        added = add_with_hosts(&with_hosts, snapshot->config, catalog_at(&snapshot->sources, i),
                               &stores->hosts);
    for (size_t i = 0; added && i < catalog_count(&snapshot->sources); i++)
        added = add_finished(snapshot, &with_hosts, i, &stores->serials);
    catalog_free(&with_hosts);
    serials_write(&stores->serials, snapshot->config->state);
    return added;
}
