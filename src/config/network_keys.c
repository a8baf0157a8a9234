/* The keys `views`, `block` and `hosts`. */
#include "base/url.h"
#include "config/keys.h"

static bool has_keys(struct config_reading *reading, const char *what, const struct yaml_value *map,
                     const char *const *keys, size_t required)
{
    if (!yaml_expect(map, YAML_MAP, what, reading->list) ||
        !yaml_check_keys(map, keys, reading->list))
        return false;
    for (size_t i = 0; i < required; i++) {
        if (!yaml_get(map, keys[i])) {
            diagnose_error(reading->list, map->at, "%s needs '%s'", what, keys[i]);
            return false;
        }
    }
    return true;
}

static void read_view(struct config_reading *reading, const struct yaml_value *map,
                      struct view_setting *view)
{
    const struct yaml_value *zones = yaml_get(map, "zones");
    const struct yaml_value *block = yaml_get(map, "block");
    view->name = config_read_text(reading, "name", yaml_get(map, "name"));
    for (const struct view_setting *other = reading->config->views; view->name && other < view;
         other++)
        if (other->name && !strcmp(other->name, view->name))
            diagnose_error(reading->list, yaml_get(map, "name")->at, "there is already a view '%s'",
                           view->name);
    view->clients = config_read_clients(reading, "clients", yaml_get(map, "clients"));
    view->blocks = true;
    if (block)
        yaml_to_bool(block, "block", &view->blocks, reading->list);
    if (zones)
        view->zones = config_read_zone_list(reading, zones, &view->zone_count);
    for (size_t i = 0; zones && i < view->zone_count; i++)
        if (view->zones[i].transfer.allowed || view->zones[i].update_count ||
            view->zones[i].primaries.count)
            diagnose_error(reading->list, zones->at,
                           "a view's zones are plain files, with no transfer, update or primary");
}

void config_read_views(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"name", "clients", "zones", "block", NULL};
    struct config *config = reading->config;
    struct yaml_item single;
    config->views = config_allocate_list(reading, value, sizeof *config->views);
    for (const struct yaml_item *item = yaml_as_list(value, &single); config->views && item;
         item = item->next)
        if (has_keys(reading, "a view", item->value, keys, 2))
            read_view(reading, item->value, &config->views[config->view_count++]);
}

static void read_list(struct config_reading *reading, const struct yaml_value *value,
                      struct list_setting *list)
{
    static const char *const keys[] = {"from", "match", NULL};
    const struct yaml_value *match = yaml_get(value, "match");
    if (value->kind == YAML_MAP && !has_keys(reading, "a list", value, keys, 1))
        return;
    list->is_exact = match && text_is(text_trim(match->text), "exact");
    if (match && !list->is_exact && !text_is(text_trim(match->text), "subdomains"))
        diagnose_error(reading->list, match->at,
                       "match must be 'exact' or 'subdomains', not '%.*s'", TEXT_ARGS(match->text));
    value = value->kind == YAML_MAP ? yaml_get(value, "from") : value;
    list->source = config_read_text(reading, "a list", value);
    if (list->source && block_is_url(list->source)) {
        if (!(list->shown = url_redacted(&reading->config->arena, list->source)))
            diagnose_error(reading->list, value->at, "out of memory");
    } else if (list->source && strstr(list->source, "://")) {
        diagnose_error(reading->list, value->at, "a list is a file, or an http:// or https:// URL");
    } else if (list->source) {
        list->shown = list->source = config_read_path(reading, "a list", value);
    }
}

static void read_lists(struct config_reading *reading, const struct yaml_value *value)
{
    struct block_settings *block = &reading->config->block;
    struct yaml_item single;
    block->lists = config_allocate_list(reading, value, sizeof *block->lists);
    for (const struct yaml_item *item = yaml_as_list(value, &single); block->lists && item;
         item = item->next)
        read_list(reading, item->value, &block->lists[block->list_count++]);
}

static void read_allow(struct config_reading *reading, const struct yaml_value *value)
{
    struct block_settings *block = &reading->config->block;
    block->allow = config_read_domains(reading, value, &block->allow_count);
}

static void read_answer(struct config_reading *reading, const struct yaml_value *value)
{
    struct text text = text_trim(value->text);
    reading->config->block.answers_zero = text_is(text, "zero");
    if (!text_is(text, "zero") && !text_is(text, "nxdomain"))
        diagnose_error(reading->list, value->at, "answer must be 'nxdomain' or 'zero', not '%.*s'",
                       TEXT_ARGS(text));
}

void config_read_block(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {
        {"lists", read_lists}, {"allow", read_allow}, {"answer", read_answer}, {0}};
    config_read_section(reading, "block", value, keys);
}

void config_read_hosts(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"file", "zone", NULL};
    struct config *config = reading->config;
    struct yaml_item single;
    config->hosts = config_allocate_list(reading, value, sizeof *config->hosts);
    for (const struct yaml_item *item = yaml_as_list(value, &single); config->hosts && item;
         item = item->next)
        if (has_keys(reading, "an entry of hosts", item->value, keys, 2))
            config->hosts[config->hosts_count++] = (struct hosts_setting){
                HOSTS_FILE, config_read_path(reading, "file", yaml_get(item->value, "file")),
                config_read_name(reading, yaml_get(item->value, "zone"))};
}
