/* The entries under `zones`, and `transfer` and `follow` for all of them. */
#include "config/keys.h"

#include "dns/reverse_name.h"

const struct tsig_key *config_read_key_name(struct config_reading *reading,
                                            const struct yaml_value *value)
{
    const struct config *config = reading->config;
    const uint8_t *name = value ? config_read_name(reading, value) : NULL;
    for (size_t i = 0; name && i < config->key_count; i++)
        if (name_equal(config->keys[i].name, name))
            return &config->keys[i];
    if (name) {
        diagnose_error(reading->list, value->at, "there is no such key under 'keys'");
        diagnose_fix(reading->list, "write the key's name here; 'hearth keygen NAME' makes one");
    }
    return NULL;
}

static void read_transfer(struct config_reading *reading, const struct yaml_value *value,
                          const char *const *keys, struct transfer_setting *transfer)
{
    const struct yaml_value *to = value->kind == YAML_MAP ? yaml_get(value, "to") : value;
    if (value->kind == YAML_MAP && !yaml_check_keys(value, keys, reading->list))
        return;
    transfer->allowed = true;
    transfer->key = config_read_key_name(reading, yaml_get(value, "key"));
    transfer->to.any = !to;
    if (!to) {
        if (!yaml_get(value, "key"))
            diagnose_error(reading->list, value->at, "transfer needs 'to', 'key' or both");
        return;
    }
    transfer->to = config_read_clients(reading, "to", to);
    transfer->notify = config_allocate_list(reading, to, sizeof *transfer->notify);
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(to, &single); transfer->notify && item;
         item = item->next)
        transfer->notify_count += address_parse(text_trim(item->value->text), DNS_PORT,
                                                &transfer->notify[transfer->notify_count]);
}

/* An empty list would read as no limit at all. */
static const struct yaml_item *read_limits(struct config_reading *reading,
                                           const struct yaml_value *value, struct yaml_item *single)
{
    if (value && value->kind == YAML_LIST && !value->items)
        diagnose_error(reading->list, value->at,
                       "the list is empty; leave it out to allow everything");
    return value ? yaml_as_list(value, single) : NULL;
}

static void read_update(struct config_reading *reading, const struct yaml_value *value,
                        struct update_setting *update)
{
    static const char *const keys[] = {"key", "names", "types", "http", NULL};
    if (!yaml_expect(value, YAML_MAP, "update", reading->list) ||
        !yaml_check_keys(value, keys, reading->list))
        return;
    if (!yaml_get(value, "key")) {
        diagnose_error(reading->list, value->at, "updates are only taken with a key");
        diagnose_fix(reading->list, "add 'key: NAME'");
    }
    update->key = config_read_key_name(reading, yaml_get(value, "key"));
    if (yaml_get(value, "http"))
        yaml_to_bool(yaml_get(value, "http"), "http", &update->takes_http, reading->list);
    const struct yaml_value *names = yaml_get(value, "names");
    const struct yaml_value *types = yaml_get(value, "types");
    struct yaml_item single;
    update->names = names ? config_allocate_list(reading, names, sizeof(uint8_t *)) : NULL;
    for (const struct yaml_item *item = read_limits(reading, names, &single); update->names && item;
         item = item->next)
        update->names[update->name_count++] = text_is(text_trim(item->value->text), "@")
                                                  ? NAME_ROOT
                                                  : config_read_name(reading, item->value);
    update->types = types ? config_allocate_list(reading, types, sizeof *update->types) : NULL;
    for (const struct yaml_item *item = read_limits(reading, types, &single); update->types && item;
         item = item->next)
        if (!rrtype_parse(text_trim(item->value->text), &update->types[update->type_count++]))
            diagnose_error(reading->list, item->value->at, "unknown record type '%.*s'",
                           TEXT_ARGS(item->value->text));
}

static void read_sign(struct config_reading *reading, const struct yaml_value *value,
                      struct zone_setting *zone)
{
    struct problem problem = {.what = "out of memory"};
    if (value->kind != YAML_MAP) {
        yaml_to_bool(value, "sign", &zone->signs, reading->list);
        return;
    }
    zone->signs = true;
    const char *file =
        config_has_keys(reading, "sign", value, (const char *const[]){"key", NULL}, 1)
            ? config_read_file(reading, "key", yaml_get(value, "key"))
            : NULL;
    struct private_key *key = file ? arena_alloc(&reading->config->arena, sizeof *key) : NULL;
    if (key && private_key_parse(text_of(file), key, &problem))
        zone->brought_key = key;
    else if (file)
        diagnose_problem(reading->list, yaml_get(value, "key")->at, &problem);
}

static void check_parts(struct config_reading *reading, const struct yaml_value *map,
                        const struct zone_setting *zone)
{
    bool has_file = yaml_get(map, "file");
    bool has_name = yaml_get(map, "name");
    if (yaml_get(map, "primary")) {
        if (has_file || yaml_get(map, "update") || zone->signs)
            diagnose_error(reading->list, map->at,
                           "a zone with a primary gets its records from there, and can have no "
                           "'file', 'sign' or 'update'");
        else if (!has_name || !zone->primaries.count)
            diagnose_error(reading->list, map->at,
                           "a secondary zone needs its name, and the address of a primary");
    } else if (yaml_get(map, "key")) {
        diagnose_error(
            reading->list, map->at,
            "'key' here is for a primary; otherwise it goes inside 'transfer' or 'update'");
    } else if (!has_file && !(has_name && (zone->transfer.allowed || zone->update_count ||
                                           yaml_get(map, "sign") ||
                                           (zone->name && name_is_reverse(zone->name))))) {
        diagnose_error(reading->list, map->at, "the zone has no file");
        diagnose_fix(reading->list, "add 'file: PATH'");
    }
}

static void read_zone(struct config_reading *reading, const struct yaml_value *map,
                      struct zone_setting *zone)
{
    static const char *const keys[] = {"name",    "file", "transfer", "update",
                                       "primary", "key",  "sign",     NULL};
    const struct yaml_value *value;
    struct yaml_item single;
    if (map->kind != YAML_MAP) {
        zone->path = config_read_path(reading, "a zone", map);
        return;
    }
    if ((value = yaml_get(map, "name")))
        zone->name = config_read_name(reading, value);
    if ((value = yaml_get(map, "file")))
        zone->path = config_read_path(reading, "file", value);
    if ((value = yaml_get(map, "transfer")))
        read_transfer(reading, value, (const char *const[]){"to", "key", NULL}, &zone->transfer);
    if ((value = yaml_get(map, "update")) &&
        (zone->updates = config_allocate_list(reading, value, sizeof *zone->updates)))
        for (const struct yaml_item *item = yaml_as_list(value, &single); item; item = item->next)
            read_update(reading, item->value, &zone->updates[zone->update_count++]);
    if ((value = yaml_get(map, "primary")))
        zone->primaries = config_read_upstreams(reading, value, false);
    if ((value = yaml_get(map, "sign")))
        read_sign(reading, value, zone);
    zone->primary_key = config_read_key_name(reading, yaml_get(map, "key"));
    if (yaml_check_keys(map, keys, reading->list))
        check_parts(reading, map, zone);
}

struct zone_setting *config_read_zone_list(struct config_reading *reading,
                                           const struct yaml_value *value, size_t *count)
{
    struct zone_setting *zones = config_allocate_list(reading, value, sizeof *zones);
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(value, &single); zones && item;
         item = item->next)
        read_zone(reading, item->value, &zones[(*count)++]);
    return zones;
}

void config_read_zones(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->zones = config_read_zone_list(reading, value, &reading->config->zone_count);
}

/* There must be room for the names of members and parts below it. */
static const uint8_t *read_catalog_name(struct config_reading *reading,
                                        const struct yaml_value *map)
{
    enum { LONGEST = 200 };
    const struct yaml_value *value = yaml_get(map, "catalog");
    const uint8_t *name = value ? config_read_name(reading, value) : DEFAULT_CATALOG;
    if (value && name && (!*name || name_length(name) > LONGEST))
        diagnose_error(reading->list, value->at, "a catalog's name has 1 to %d bytes", LONGEST);
    return name;
}

void config_read_transfer(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"to", "key", "catalog", NULL};
    read_transfer(reading, value, keys, &reading->config->transfer);
    reading->config->catalog_name = read_catalog_name(reading, value);
    if (!yaml_get(value, "key")) {
        diagnose_warning(reading->list, value->at,
                         "with no key, followers get the zones, but no overlay, view or setting");
        diagnose_fix(reading->list,
                     "write transfer: {to: ADDRESS, key: NAME}; 'hearth keygen NAME' makes a key");
    }
}

void config_read_follow(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"primary", "key", "catalog", NULL};
    if (value->kind == YAML_MAP && !config_has_keys(reading, "follow", value, keys, 1))
        return;
    struct follow_setting *follow = arena_alloc(&reading->config->arena, sizeof *follow);
    if (!follow) {
        diagnose_error(reading->list, value->at, "out of memory");
        return;
    }
    follow->member = (struct zone_setting){
        .primaries = config_read_upstreams(
            reading, value->kind == YAML_MAP ? yaml_get(value, "primary") : value, false),
        .primary_key = config_read_key_name(reading, yaml_get(value, "key")),
        .is_member = true};
    follow->catalog = follow->replica = follow->member;
    follow->catalog.name = read_catalog_name(reading, value);
    follow->replica.is_replica = true;
    follow->replica_with_soa = follow->replica;
    follow->replica_with_soa.shows_soa = true;
    reading->config->follow = follow;
    if (value->kind == YAML_MAP
            ? !follow->member.primaries.count && !yaml_get(value, "primary")->text.length
            : value->kind == YAML_LIST && !value->items)
        diagnose_error(reading->list, value->at, "follow needs the address of a primary");
}
