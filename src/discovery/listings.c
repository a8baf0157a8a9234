#include "discovery/listings.h"

#include "input/json_reader.h"

static bool read_list(struct text json,
                      void (*read)(const struct json_t *item, struct found *found),
                      struct found *found, struct problem *problem)
{
    struct json_t *list = json_read(json, problem);
    bool is_list = list && (json_is_list(list) ||
                            problem_set(problem, "its reply is no list; is this the API?"));
    const struct json_t *item;
    for (size_t i = 0; (item = json_item(list, i)); i++)
        read(item, found);
    json_free(list);
    return is_list;
}

static void read_addresses(const struct json_t *container, struct text wanted, struct found *found)
{
    static const char *const keys[] = {"IPAddress", "GlobalIPv6Address"};
    found->address_count = 0;
    found->picks_network = wanted.length;
    for (struct json_walk networks = {.object = json_member(
                                          json_member(container, "NetworkSettings"), "Networks")};
         json_walk_next(&networks);) {
        for (size_t i = 0; i < COUNT_OF(keys) && found->address_count < COUNT_OF(found->addresses);
             i++) {
            struct address address;
            if ((!wanted.length || text_is(wanted, networks.key.data)) &&
                address_parse(json_text(json_member(networks.value, keys[i])), 0, &address))
                found->addresses[found->address_count++] =
                    address_of(address.bytes, address.size, 0);
        }
    }
}

/* `caddy` and `caddy_N` have a site's addresses. Below them, a named matcher may have hosts. */
static void read_caddy_label(struct text key, struct text value, struct found *found)
{
    struct text site = text_take_until(&key, '.');
    struct text matcher = text_take_until(&key, '.');
    if (!text_is(text_take_until(&site, '_'), "caddy") ||
        (site.length && !text_to_number(site, UINT32_MAX, &(uint64_t){0})))
        return;
    if (!matcher.length ||
        (text_has(matcher, '@') && text_is(key.length ? key : text_take_word(&value), "host")))
        found_add_list(found, value, false);
}

static bool is_traefik_rule(struct text key)
{
    return (text_starts_with(key, "traefik.http.routers.") ||
            text_starts_with(key, "traefik.tcp.routers.")) &&
           text_ends_with(key, ".rule");
}

static void read_container(const struct json_t *container, struct found *found)
{
    static const char *const ended[] = {"created", "exited", "dead", "removing", "stopped", NULL};
    struct json_t *labels = json_member(container, "Labels");
    bool is_enabled;
    if (text_is_among(json_text(json_member(container, "State")), ended))
        return;
    found->kind = "container";
    found->service = json_text(json_item(json_member(container, "Names"), 0));
    found->service = text_from(found->service, text_starts_with(found->service, "/"));
    bool has_traefik =
        !text_to_bool(text_trim(json_text(json_member(labels, "traefik.enable"))), &is_enabled) ||
        is_enabled;
    read_addresses(container, text_trim(json_text(json_member(labels, "hearth.network"))), found);
    for (struct json_walk label = {.object = labels}; json_walk_next(&label);) {
        struct text value = text_trim(json_text(label.value));
        if (text_is(label.key, "hearth.name"))
            found_add_list(found, value, true);
        else if (has_traefik && is_traefik_rule(label.key))
            found_add_rule(found, value);
        else
            read_caddy_label(label.key, value, found);
    }
}

bool listings_read_containers(struct text json, struct found *found, struct problem *problem)
{
    return read_list(json, read_container, found, problem);
}

static void read_router(const struct json_t *router, struct found *found)
{
    found->kind = "router";
    found->service = json_text(json_member(router, "name"));
    found_add_rule(found, json_text(json_member(router, "rule")));
}

bool listings_read_routers(struct text json, struct found *found, struct problem *problem)
{
    return read_list(json, read_router, found, problem);
}
