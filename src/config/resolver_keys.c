/* The keys under `resolver`. */
#include "base/limits.h"
#include "config/keys.h"

static void read_enabled(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "enabled", &reading->config->resolver_enabled, reading->list);
}

static struct upstreams read_upstreams(struct config_reading *reading,
                                       const struct yaml_value *value)
{
    struct upstream *items = config_allocate_list(reading, value, sizeof *items);
    size_t count = 0;
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(value, &single); items && item;
         item = item->next)
        count += config_read_address(reading, item->value, &items[count].address);
    if (count > LIMIT_CUT_ADDRESSES)
        diagnose_error(reading->list, value->at, "%zu servers in one list; the limit is %d", count,
                       LIMIT_CUT_ADDRESSES);
    return (struct upstreams){items, count};
}

static void read_start(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->resolver.start = read_upstreams(reading, value);
    if (value->kind == YAML_LIST && !value->items) {
        diagnose_error(reading->list, value->at, "start needs at least one address");
        diagnose_fix(reading->list, "leave the key out to start at the root servers");
    }
}

static void read_port(struct config_reading *reading, const struct yaml_value *value)
{
    uint32_t port;
    if (yaml_to_number(value, "port", 1, UINT16_MAX, &port, reading->list))
        reading->config->resolver.port = (uint16_t)port;
}

static void read_allow(struct config_reading *reading, const struct yaml_value *value)
{
    struct prefix *prefixes = config_allocate_list(reading, value, sizeof *prefixes);
    struct access_list allow = {.prefixes = prefixes};
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(value, &single); prefixes && item;
         item = item->next) {
        struct text text = text_trim(item->value->text);
        if (!yaml_expect(item->value, YAML_TEXT, "an item of allow", reading->list))
            continue;
        if (text_is(text, "any")) {
            allow.any = true;
        } else if (text_is(text, "private")) {
            allow.private = true;
        } else if (prefix_parse(text, &prefixes[allow.count])) {
            allow.count++;
        } else {
            diagnose_error(reading->list, item->value->at, "'%.*s' is not an address or a prefix",
                           TEXT_ARGS(text));
            diagnose_fix(reading->list,
                         "write 192.168.1.0/24, 192.168.1.5, \"fd00::/8\", private or any");
        }
    }
    reading->config->allow = allow;
}

void config_read_resolver(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {{"enabled", read_enabled},
                                             {"start", read_start},
                                             {"port", read_port},
                                             {"allow", read_allow},
                                             {0}};
    config_read_section(reading, "resolver", value, keys);
}
