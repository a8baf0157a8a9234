#include "snapshot/compose.h"

#include "dns/reverse_name.h"
#include "presentation/name_text.h"
#include "snapshot/prefixes.h"
#include "zone/layer.h"
#include "zone/reverse_fill.h"

/* A slip in the name of an entry must not take the signatures from the zone that was meant. */
static bool is_to_be_signed(const struct snapshot *snapshot, const struct catalog_entry *source)
{
    const struct config *config = snapshot->config;
    if (((const struct zone_setting *)source->setting)->signs)
        return true;
    for (size_t i = 0; snapshot->files->has_mistakes && i < config->zone_count; i++)
        if (config->zones[i].signs && config->zones[i].name &&
            !catalog_find(&snapshot->files->catalog, config->zones[i].name))
            return keys_exist(config->state, source->origin);
    return false;
}

static bool takes_pointers(const struct snapshot *snapshot, const struct catalog_entry *source)
{
    const struct zone_setting *setting = source->setting;
    return (snapshot_transfer(snapshot, source->origin)->allowed ||
            is_to_be_signed(snapshot, source)) &&
           !setting->primaries.count && !source->zone->denials.size &&
           name_is_reverse(source->origin);
}

/* Takes over the reference. A zone that may be in service cannot be written to, and a source must
 * keep a serial that its file gave it. */
static struct zone *with_serial(struct zone *zone, struct serial_choice choice)
{
    if (zone_serial(zone) != choice.serial) {
        if (zone->is_shared || (!zone->options.generated_serial && zone->references > 1)) {
            struct zone *copy = zone_change(zone, &(struct changeset){0});
            zone_release(zone);
            if (!(zone = copy))
                return NULL;
        }
        zone_set_serial(zone, choice.serial);
    }
    zone->serial_use = choice.use;
    zone->highest_serial = choice.highest;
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

static struct zone *with_hosts(const struct snapshot *snapshot, const struct snapshot *previous,
                               size_t index, struct hosts *hosts)
{
    const struct catalog_entry *source = catalog_at(&snapshot->sources, index);
    bool has_hosts = takes_hosts(snapshot->config, source);
    if (!has_hosts && !(source->zone && *source->zone->options.prefix))
        return zone_hold(source->zone);
    if (previous && previous->hosts_version == hosts->version &&
        catalog_at(&previous->sources, index)->zone == source->zone)
        return zone_hold(catalog_at(&previous->with_hosts, index)->zone);
    struct changeset changes = {0};
    if (has_hosts)
        hosts_add_records(hosts, snapshot->config, source->zone, &changes);
    if (*source->zone->options.prefix) {
        prefixes_open_changes(source->zone, &changes);
        prefixes_apply(&hosts->prefixes, source->zone->options.prefix, &changes);
    }
    struct zone *zone = zone_change(source->zone, &changes);
    changeset_free(&changes);
    return zone;
}

static uint32_t choose_serial(void *serials, const struct zone *zone)
{
    return serials_choose(serials, zone, true).serial;
}

/* A signed zone could not prove an automatic PTR, so those become records. */
static struct zone *signed_form(const struct snapshot *snapshot, size_t index,
                                struct serials *serials, struct signer *signer)
{
    const struct catalog_entry *source = catalog_at(&snapshot->sources, index);
    struct zone *zone = catalog_at(&snapshot->with_hosts, index)->zone;
    struct zone *served = NULL;
    zone = takes_pointers(snapshot, source) ? reverse_fill(zone, &snapshot->with_hosts)
                                            : zone_hold(zone);
    bool is_made =
        zone && signer_sign(signer,
                            &(struct signing_order){zone, snapshot->config->state, source->setting,
                                                    serials_last(serials, source->origin),
                                                    choose_serial, serials},
                            &served);
    if (served)
        serials_note_digest(serials, served);
    else if (is_made)
        served = with_serial(zone_hold(zone), serials_choose(serials, zone, true));
    if (!source->zone->is_shared)
        source->zone->is_shared = true;
    zone_release(zone);
    return served;
}

/* The zone as it is served, as a new reference. */
static struct zone *finished(const struct snapshot *snapshot, const struct snapshot *previous,
                             size_t index, struct serials *serials, struct signer *signer)
{
    const struct catalog_entry *source = catalog_at(&snapshot->sources, index);
    const struct zone_setting *setting = source->setting;
    struct zone *zone = catalog_at(&snapshot->with_hosts, index)->zone;
    if (!zone || setting->primaries.count)
        return zone_hold(zone);
    if (is_to_be_signed(snapshot, source))
        return signed_form(snapshot, index, serials, signer);
    if (!previous && !zone->denials.size &&
        !signer_note_unsigned(signer, snapshot->config->state, source->origin))
        return NULL;
    struct zone *served = previous && catalog_at(&previous->with_hosts, index)->zone == zone
                              ? catalog_at(&previous->catalog, index)->zone
                              : NULL;
    zone = !takes_pointers(snapshot, source) ? zone_hold(served ? served : zone)
           : served ? reverse_refill(zone, &snapshot->with_hosts, served, &previous->with_hosts)
                    : reverse_fill(zone, &snapshot->with_hosts);
    if (zone && served && zone->digest == served->digest) {
        zone_release(zone);
        return zone_hold(served);
    }
    if (zone)
        zone = with_serial(zone, serials_choose(serials, zone,
                                                zone != source->zone || setting->update_count ||
                                                    signer_knows(signer, source->origin)));
    if (!source->zone->is_shared)
        source->zone->is_shared = true;
    return zone;
}

/* Takes over the reference. A zone that is missing, though its source is there, lacked memory. */
static bool add_zone(struct catalog *catalog, const struct catalog_entry *source, struct zone *zone)
{
    bool added = (zone || !source->zone) && catalog_add(catalog, source->origin, zone);
    zone_release(zone);
    return added;
}

static void warn_of_missing_delegation(const struct catalog *catalog, const uint8_t *child,
                                       const struct signer *signer)
{
    const struct catalog_entry *parent =
        *child ? catalog_closest(catalog, name_parent(child)) : NULL;
    const struct zone *plain = parent ? signer_plain(signer, parent->origin) : NULL;
    if (plain && zone_match(plain, child, TYPE_NS).kind != MATCH_CUT)
        log_warning("%s lies in the signed zone %s, so validating resolvers FAIL its names; give "
                    "it an NS record there, or move its records there",
                    name_display(child).text, name_display(parent->origin).text);
}

bool compose_zones(struct snapshot *snapshot, const struct snapshot *previous, struct hosts *hosts,
                   struct serials *serials, struct signer *signer)
{
    const struct catalog *sources = &snapshot->sources;
    snapshot->hosts = hosts_describe(hosts, snapshot->config);
    hosts_list_bindings(hosts, &snapshot->bindings);
    if (snapshot->replica)
        buffer_add(&snapshot->bindings, snapshot->replica->bindings.data,
                   snapshot->replica->bindings.size);
    bool added = snapshot->hosts && !snapshot->bindings.failed;
    snapshot->hosts_version = hosts->version;
    for (size_t i = 0; added && i < catalog_count(sources); i++)
        added = add_zone(&snapshot->with_hosts, catalog_at(sources, i),
                         with_hosts(snapshot, previous, i, hosts));
    for (size_t i = 0; added && i < catalog_count(sources); i++)
        added = add_zone(&snapshot->catalog, catalog_at(sources, i),
                         finished(snapshot, previous, i, serials, signer));
    for (size_t i = 0; added && !previous && i < catalog_count(sources); i++)
        warn_of_missing_delegation(&snapshot->catalog, catalog_at(sources, i)->origin, signer);
    return added;
}
