/* The kinds of value that several keys share. */
#include <string.h>

#include "base/limits.h"
#include "os/file.h"

#include "config/hints.h"
#include "config/keys.h"
#include "zonefile/zonefile.h"

enum { MAX_KEYS = 32 };

void config_read_entry(struct config_reading *reading, const struct yaml_value *key,
                       const struct yaml_value *value, const struct config_key *keys)
{
    const char *names[MAX_KEYS + 1] = {0};
    for (size_t i = 0; i < MAX_KEYS && keys[i].name; i++)
        names[i] = keys[i].name;
    bool is_known = false;
    for (size_t i = 0; names[i]; i++)
        is_known |= text_is(key->text, names[i]);
    if (!is_known && !reading->is_followed && hint_for_misplaced_key(reading, key, value))
        return;
    int found = yaml_match_key(key, names, reading->list);
    /* A key whose items are all commented out is as good as absent. */
    if (found >= 0 && !yaml_is_blank(value))
        keys[found].read(reading, value);
}

void config_read_section(struct config_reading *reading, const char *what,
                         const struct yaml_value *map, const struct config_key *keys)
{
    if (!yaml_expect(map, YAML_MAP, what, reading->list)) {
        if (!hint_for_section(reading, what, map))
            diagnose_fix(reading->list, "write %s: {%s: ...}", what, keys[0].name);
        return;
    }
    for (const struct yaml_item *item = map->items; item; item = item->next)
        config_read_entry(reading, item->key, item->value, keys);
}

static void *config_allocate(struct config_reading *reading, const struct yaml_value *value,
                             size_t size)
{
    void *memory = arena_alloc(&reading->config->arena, size);
    if (!memory)
        diagnose_error(reading->list, value->at, "out of memory");
    return memory;
}

void *config_allocate_list(struct config_reading *reading, const struct yaml_value *value,
                           size_t item_size)
{
    size_t count = 1;
    for (const struct yaml_item *item = value->items; item; item = item->next)
        count++;
    return config_allocate(reading, value, count * item_size);
}

const char *config_read_text(struct config_reading *reading, const char *what,
                             const struct yaml_value *value)
{
    struct text text = text_trim(value->text);
    char *copy = yaml_expect(value, YAML_TEXT, what, reading->list)
                     ? config_allocate(reading, value, text.length + 1)
                     : NULL;
    return copy ? memcpy(copy, text.data, text.length) : NULL;
}

const char *config_read_path(struct config_reading *reading, const char *what,
                             const struct yaml_value *value)
{
    if (!yaml_expect(value, YAML_TEXT, what, reading->list))
        return NULL;
    struct text text = text_trim(value->text);
    if (!text.length || text_has(text, 0)) {
        diagnose_error(reading->list, value->at, "%s must be a path", what);
        return NULL;
    }
    const char *path = path_beside(&reading->config->arena, reading->config->path, text);
    struct named_file *file = config_allocate(reading, value, sizeof *file);
    if (!path) {
        diagnose_error(reading->list, value->at, "out of memory");
    } else if (file) {
        *file = (struct named_file){path, reading->config->files};
        reading->config->files = file;
    }
    return path;
}

const char *config_read_file(struct config_reading *reading, const char *what,
                             const struct yaml_value *value)
{
    const char *path = config_read_path(reading, what, value);
    if (!path)
        return NULL;
    struct source source;
    struct problem problem;
    char *text = NULL;
    if (!source_read(&source, path, &problem))
        diagnose_error(reading->list, value->at, "%s: %s", path, problem.what);
    else if ((text = config_allocate(reading, value, source.content.size + 1)))
        memcpy(text, source_text(&source).data, source.content.size);
    source_free(&source);
    return text;
}

const uint8_t *config_read_name(struct config_reading *reading, const struct yaml_value *value)
{
    struct problem problem;
    uint8_t name[NAME_SIZE];
    if (!yaml_expect(value, YAML_TEXT, "a name", reading->list))
        return NULL;
    if (!zonefile_parse_origin(value->text, name, &problem)) {
        diagnose_problem(reading->list, value->at, &problem);
        return NULL;
    }
    uint8_t *copy = config_allocate(reading, value, name_length(name));
    return copy ? memcpy(copy, name, name_length(name)) : NULL;
}

const uint8_t **config_read_domains(struct config_reading *reading, const struct yaml_value *value,
                                    size_t *count)
{
    const uint8_t **names = config_allocate_list(reading, value, sizeof(uint8_t *));
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(value, &single); names && item;
         item = item->next) {
        const uint8_t *name = config_read_name(reading, item->value);
        if (!name)
            continue;
        hint_for_domain(reading, item->value);
        names[(*count)++] = name_is_wildcard(name) ? name_parent(name) : name;
    }
    if (*count > LIMIT_DOMAINS)
        diagnose_error(reading->list, value->at, "more than %d domains, which is the limit",
                       LIMIT_DOMAINS);
    return names;
}

bool config_parse_address(struct text text, struct address *address, struct problem *problem)
{
    if (address_parse(text_trim(text), DNS_PORT, address))
        return true;
    problem_set(problem, "'%.*s' is not an IP address with an optional port from 1 to 65535",
                TEXT_ARGS(text));
    return problem_fix(
        problem,
        "write 192.0.2.1, 192.0.2.1:2053, \"::1\" or \"[::1]:2053\"; a host name will not do");
}

struct access_list config_read_clients(struct config_reading *reading, const char *what,
                                       const struct yaml_value *value)
{
    struct prefix *prefixes = config_allocate_list(reading, value, sizeof *prefixes);
    struct access_list list = {.prefixes = prefixes};
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(value, &single); prefixes && item;
         item = item->next) {
        struct text text = text_trim(item->value->text);
        struct prefix *prefix = &prefixes[list.count];
        if (!yaml_expect(item->value, YAML_TEXT, what, reading->list))
            continue;
        if (text_is(text, "any")) {
            list.any = true;
        } else if (text_is(text, "private")) {
            list.private = true;
        } else if (prefix_parse(text, prefix)) {
            list.count++;
            hint_for_client(reading, item->value);
        } else if (address_parse(text, 0, &prefix->address)) {
            prefix->bits = (uint8_t)(prefix->address.size * 8);
            list.count++;
        } else {
            diagnose_error(reading->list, item->value->at, "'%.*s' is not an address or a prefix",
                           TEXT_ARGS(text));
            diagnose_fix(reading->list,
                         "write 192.168.1.0/24, 192.168.1.5, \"fd00::/8\", private or any%s",
                         strcmp(what, "clients")
                             ? ""
                             : "; or a device, as \"02:00:00:00:00:01\" or tablet.home.arpa");
        }
    }
    return list;
}

bool config_read_address(struct config_reading *reading, const struct yaml_value *value,
                         struct address *address)
{
    struct problem problem;
    if (!yaml_expect(value, YAML_TEXT, "an address", reading->list)) {
        diagnose_fix(reading->list, "put an IPv6 address in quotes: \"::\" or \"[::1]:2053\"");
        return false;
    }
    if (config_parse_address(value->text, address, &problem))
        return true;
    diagnose_problem(reading->list, value->at, &problem);
    return false;
}

bool config_has_keys(struct config_reading *reading, const char *what, const struct yaml_value *map,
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
