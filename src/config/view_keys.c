/* The key `views`. */
#include "config/keys.h"

/* A mistyped address or MAC address must not pass for a name. */
static bool looks_like_name(struct text text)
{
    const char *dot = memrchr(text.data, '.', text.length - text_ends_with(text, "."));
    return dot && !text_has(text, ':') && !text_has(text, '/') && !text_has(text, '*') &&
           !is_digit(dot[1]);
}

static void read_view_clients(struct config_reading *reading, const struct yaml_value *value,
                              struct view_setting *view)
{
    struct yaml_item single;
    struct yaml_item *others = config_allocate_list(reading, value, sizeof *others);
    struct yaml_value addresses = {.kind = YAML_LIST, .at = value->at};
    struct yaml_item **end = &addresses.items;
    view->macs = config_allocate_list(reading, value, sizeof *view->macs);
    view->names = config_allocate_list(reading, value, sizeof(uint8_t *));
    for (const struct yaml_item *item = yaml_as_list(value, &single);
         others && view->macs && view->names && item; item = item->next) {
        struct text text = text_trim(item->value->text);
        if (mac_parse(text, &view->macs[view->mac_count]) &&
            mac_is_set(view->macs[view->mac_count])) {
            view->mac_count++;
        } else if (text.length && looks_like_name(text)) {
            view->names[view->name_count] = config_read_name(reading, item->value);
            view->name_count += view->names[view->name_count] != NULL;
        } else {
            others->value = item->value;
            *end = others;
            end = &others++->next;
        }
    }
    view->clients = config_read_clients(reading, "clients", &addresses);
    reading->config->has_device_views |= view->mac_count || view->name_count;
}

static void read_view(struct config_reading *reading, const struct yaml_value *map,
                      struct view_setting *view)
{
    const struct yaml_value *zones = reading->is_followed ? NULL : yaml_get(map, "zones");
    const struct yaml_value *block = yaml_get(map, "block");
    view->name = config_read_text(reading, "name", yaml_get(map, "name"));
    view->hash = view->name ? hash_quick(view->name, strlen(view->name)) | 1 : 0;
    for (const struct view_setting *other = reading->config->views; view->name && other < view;
         other++)
        if (other->name && !strcmp(other->name, view->name))
            diagnose_error(reading->list, yaml_get(map, "name")->at, "there is already a view '%s'",
                           view->name);
    read_view_clients(reading, yaml_get(map, "clients"), view);
    for (const struct view_setting *other = reading->config->views; other < view; other++) {
        if (other->name && view->name && strcmp(other->name, view->name) != 0 &&
            (other->clients.any ||
             (other->clients.private && (view->mac_count || view->name_count)))) {
            diagnose_warning(reading->list, map->at,
                             "the view '%s' comes first, and takes these clients too", other->name);
            diagnose_fix(reading->list, "put the narrower view first");
            break;
        }
    }
    view->blocks = true;
    view->is_followed = reading->is_followed;
    if (block)
        config_read_view_block(reading, block, view);
    if (zones)
        view->zones = config_read_zone_list(reading, zones, &view->zone_count);
    for (size_t i = 0; zones && i < view->zone_count; i++)
        if (view->zones[i].transfer.allowed || view->zones[i].update_count ||
            view->zones[i].primaries.count || view->zones[i].signs)
            diagnose_error(
                reading->list, zones->at,
                "a view's zones are plain files, with no transfer, update, sign or primary");
}

void config_read_views(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"name", "clients", "zones", "block", NULL};
    struct config *config = reading->config;
    struct yaml_item single;
    config->views = config_allocate_list(reading, value, sizeof *config->views);
    for (const struct yaml_item *item = yaml_as_list(value, &single); config->views && item;
         item = item->next)
        if (config_has_keys(reading, "a view", item->value, keys, 2))
            read_view(reading, item->value, &config->views[config->view_count++]);
}
