/* The key `hosts`. */
#include "base/url.h"
#include "config/keys.h"

static const char *const kinds[] = {
    [HOSTS_FILE] = "file", [HOSTS_DOCKER] = "docker", [HOSTS_TRAEFIK] = "traefik"};

static void read_url(struct config_reading *reading, const struct yaml_value *value,
                     struct hosts_setting *setting)
{
    struct text text = text_trim(value->text);
    struct buffer url = {0};
    /* DOCKER_HOST spells it so. */
    bool is_tcp = text_starts_with(text, "tcp://");
    while (text_ends_with(text, "/"))
        text.length--;
    if (setting->kind == HOSTS_TRAEFIK)
        text.length -= text_ends_with(text, "/api")         ? strlen("/api")
                       : text_ends_with(text, "/dashboard") ? strlen("/dashboard")
                                                            : 0;
    buffer_add_text(&url, is_tcp ? "http" : "");
    text = text_from(text, is_tcp ? strlen("tcp") : 0);
    buffer_add(&url, text.data, text.length);
    setting->url =
        url.failed ? NULL : arena_copy_text(&reading->config->arena, buffer_text(&url), url.size);
    setting->path = setting->url ? url_redacted(&reading->config->arena, setting->url) : NULL;
    if (!setting->path)
        diagnose_error(reading->list, value->at, "out of memory");
    buffer_free(&url);
}

static void read_service(struct config_reading *reading, const struct yaml_value *value,
                         struct hosts_setting *setting)
{
    struct yaml_value path = *value;
    struct text text = text_trim(value->text);
    bool is_docker = setting->kind == HOSTS_DOCKER;
    if (text_starts_with(text, "unix://"))
        text = path.text = text_from(text, strlen("unix://"));
    if (text_starts_with(text, "http://") || text_starts_with(text, "https://") ||
        (is_docker && text_starts_with(text, "tcp://"))) {
        read_url(reading, value, setting);
    } else if (is_docker && !text_has(text, ':')) {
        setting->path = config_read_path(reading, "docker", &path);
    } else {
        diagnose_error(reading->list, value->at, "this is not where the API of %s is",
                       is_docker ? "Docker or Podman" : "Traefik");
        diagnose_fix(reading->list,
                     is_docker
                         ? "write /run/docker.sock, or tcp://127.0.0.1:2375 for a socket proxy"
                         : "write http://127.0.0.1:8080");
    }
#if !defined(HAVE_LIBCURL) || !defined(HAVE_JANSSON)
    diagnose_error(
        reading->list, value->at,
        "this needs a hearth that was built with libcurl4-openssl-dev and libjansson-dev");
#endif
}

static void read_addresses(struct config_reading *reading, const struct yaml_value *value,
                           struct hosts_setting *setting)
{
    struct yaml_item single;
    setting->addresses = config_allocate_list(reading, value, sizeof *setting->addresses);
    for (const struct yaml_item *item = yaml_as_list(value, &single); setting->addresses && item;
         item = item->next) {
        struct address *address = &setting->addresses[setting->address_count++];
        if (!address_parse(text_trim(item->value->text), 0, address) || address->port ||
            address_is_wildcard(address))
            diagnose_error(reading->list, item->value->at,
                           "this must be the IP address that the names get, with no port");
    }
    if (setting->kind == HOSTS_FILE)
        diagnose_error(reading->list, value->at,
                       "a file has addresses of its own; 'address' is for docker and traefik");
}

static void read_source(struct config_reading *reading, const struct yaml_value *map,
                        struct hosts_setting *setting)
{
    size_t given = 0;
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
        if (yaml_get(map, kinds[kind]) && !given++)
            setting->kind = (enum hosts_kind)kind;
    if (given != 1)
        diagnose_error(
            reading->list, map->at,
            "an entry of hosts needs 'file', 'docker' or 'traefik', and only one of them");
    else if (setting->kind == HOSTS_FILE)
        setting->path = config_read_path(reading, "file", yaml_get(map, "file"));
    else
        read_service(reading, yaml_get(map, kinds[setting->kind]), setting);
    setting->zone = config_read_name(reading, yaml_get(map, "zone"));
    if (yaml_get(map, "address"))
        read_addresses(reading, yaml_get(map, "address"), setting);
    if (setting->kind == HOSTS_TRAEFIK && !setting->address_count) {
        diagnose_error(reading->list, map->at, "an entry for traefik needs 'address'");
        diagnose_fix(reading->list, "give the address at which clients reach Traefik");
    }
}

void config_read_hosts(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"zone", "file", "docker", "traefik", "address", NULL};
    struct config *config = reading->config;
    struct yaml_item single;
    config->hosts = config_allocate_list(reading, value, sizeof *config->hosts);
    for (const struct yaml_item *item = yaml_as_list(value, &single); config->hosts && item;
         item = item->next)
        if (config_has_keys(reading, "an entry of hosts", item->value, keys, 1))
            read_source(reading, item->value, &config->hosts[config->hosts_count++]);
}
