#include "config/keys.h"

#include <net/if.h>
#include <pwd.h>
#include <stdio.h>

#include "base/limits.h"

/* The interface of a link-local address may come later, so its name is kept. */
static bool read_own_address(struct config_reading *reading, const struct yaml_value *value,
                             struct address *address, const char **interface)
{
    struct text text = text_trim(value->text);
    struct text name = text_from(text, MIN_OF(text_find(text, '%') + 1, text.length));
    name.length = text_find(name, ']');
    char rest[100];
    int size =
        snprintf(rest, sizeof rest, "%.*s%.*s", TEXT_ARGS(text_before(text, text_find(text, '%'))),
                 TEXT_ARGS(text_from(text, (size_t)(name.data - text.data) + name.length)));
    *interface = NULL;
    if (!name.length || name.length >= IF_NAMESIZE || size >= (int)sizeof rest ||
        !address_parse(text_of(rest), DNS_PORT, address) || address->size != 16)
        return config_read_address(reading, value, address);
    *interface = arena_copy_text(&reading->config->arena, name.data, name.length);
    if (!*interface)
        diagnose_error(reading->list, value->at, "out of memory");
    else if (!(address->scope = if_nametoindex(*interface)))
        diagnose_warning(reading->list, value->at, "this machine has no interface '%s' now",
                         *interface);
    return *interface;
}

/* False if the value has neither scheme. */
static bool read_secure_address(struct config_reading *reading, const struct yaml_value *value)
{
    struct config *config = reading->config;
    struct text text = text_trim(value->text);
    bool is_https = text_starts_with(text, "https://");
    if (!is_https && !text_starts_with(text, "tls://"))
        return false;
    struct text path = text_from(text, text_find(text, '/') + 2);
    struct text host = text_take_until(&path, '/');
    struct secure_address *secure = &config->secure_listen[config->secure_listen_count];
    secure->transport = is_https ? TRANSPORT_HTTPS : TRANSPORT_TLS;
    if (address_parse(host, is_https ? HTTPS_PORT : DNS_TLS_PORT, &secure->address) &&
        (!path.length || (is_https && text_is(path, "dns-query")))) {
        config->secure_listen_count++;
    } else {
        diagnose_error(reading->list, value->at,
                       "'%.*s' is not an IP address with an optional port", TEXT_ARGS(text));
        diagnose_fix(reading->list,
                     "write tls://0.0.0.0, https://192.0.2.1:8443 or \"tls://[::]\"; the name is "
                     "the certificate's, and the path is /dns-query");
    }
    return true;
}

static void read_listen(struct config_reading *reading, const struct yaml_value *value)
{
    struct config *config = reading->config;
    struct yaml_item single;
    const struct yaml_item *item = yaml_as_list(value, &single);
    if (!item)
        diagnose_error(reading->list, value->at, "listen needs at least one address");
    config->listen = config_allocate_list(reading, value, sizeof *config->listen);
    config->listen_interfaces = config_allocate_list(reading, value, sizeof(char *));
    config->secure_listen = config_allocate_list(reading, value, sizeof *config->secure_listen);
    reading->listen = value;
    for (; config->listen && config->listen_interfaces && config->secure_listen && item;
         item = item->next)
        config->listen_count +=
            !read_secure_address(reading, item->value) &&
            read_own_address(reading, item->value, &config->listen[config->listen_count],
                             &config->listen_interfaces[config->listen_count]);
}

static void read_tls(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"certificate", "key", NULL};
    reading->has_tls = true;
    if (!config_has_keys(reading, "tls", value, keys, 2))
        return;
    reading->config->certificate =
        config_read_path(reading, "certificate", yaml_get(value, "certificate"));
    reading->config->certificate_key = config_read_path(reading, "key", yaml_get(value, "key"));
}

static void read_proxies(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->proxies = config_read_clients(reading, "proxies", value);
    if (reading->config->proxies.any) {
        diagnose_error(reading->list, value->at,
                       "with 'any', every client could claim to be any other");
        diagnose_fix(reading->list, "give the address of the proxy");
    }
}

static void read_watch(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "watch", &reading->config->watch, reading->list);
}

static void read_workers(struct config_reading *reading, const struct yaml_value *value)
{
    if (!text_is(text_trim(value->text), "auto") &&
        !yaml_to_number(value, "workers", 1, LIMIT_WORKERS, &reading->config->workers,
                        reading->list))
        diagnose_fix(reading->list, "or write 'auto'");
}

static void read_rate_limit(struct config_reading *reading, const struct yaml_value *value)
{
    if (!yaml_to_number(value, "rate-limit", 0, 1000000, &reading->config->rate_limit,
                        reading->list))
        diagnose_fix(reading->list, "write replies a second, or 0 for no limit");
}

static void read_user(struct config_reading *reading, const struct yaml_value *value)
{
    const char *user = reading->config->user = config_read_text(reading, "user", value);
    char room[4096];
    struct passwd *found;
    if (user && !getpwnam_r(user, &(struct passwd){0}, room, sizeof room, &found) && !found) {
        diagnose_warning(reading->list, value->at,
                         "there is no user '%s' on this machine, so hearth will not start", user);
        diagnose_fix(reading->list, "create it with useradd --system, or correct the name");
    }
}

static void read_http(struct config_reading *reading, const struct yaml_value *value)
{
    struct address *address = &reading->config->http;
    if (read_own_address(reading, value, address, &reading->config->http_interface) &&
        address->port == DNS_PORT) {
        diagnose_error(reading->list, value->at, "http needs a port of its own");
        diagnose_fix(reading->list, "write http: 127.0.0.1:8053");
    }
}

static void read_state(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->state = config_read_path(reading, "state", value);
}

static void read_multi_question(struct config_reading *reading, const struct yaml_value *value)
{
    struct text text = text_trim(value->text);
    reading->config->split_questions = text_is(text, "split");
    if (!reading->config->split_questions && !text_is(text, "refuse"))
        diagnose_error(reading->list, value->at,
                       "multi-question must be 'refuse' or 'split', not '%.*s'", TEXT_ARGS(text));
}

static void read_log_level(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct {
        const char *name;
        enum log_level level;
    } levels[] = {{"error", LOG_LEVEL_ERROR},
                  {"warning", LOG_LEVEL_WARNING},
                  {"warn", LOG_LEVEL_WARNING},
                  {"info", LOG_LEVEL_INFO},
                  {"debug", LOG_LEVEL_DEBUG}};
    if (!yaml_expect(value, YAML_TEXT, "level", reading->list))
        return;
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        if (text_is(text_trim(value->text), levels[i].name)) {
            reading->config->log_level = levels[i].level;
            return;
        }
    }
    diagnose_error(reading->list, value->at, "unknown log level '%.*s'", TEXT_ARGS(value->text));
    diagnose_fix(reading->list, "the levels are error, warning, info and debug");
}

static void read_log_recent(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->recent_is_set = true;
    yaml_to_number(value, "recent", 0, LIMIT_RECENT_QUERIES, &reading->config->recent_queries,
                   reading->list);
}

static void read_http_key(struct config_reading *reading, const struct yaml_value *value)
{
    reading->config->http_key = config_read_key_name(reading, value);
}

static void read_log_queries(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "queries", &reading->config->log_queries, reading->list);
}

static void read_log(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {
        {"level", read_log_level}, {"queries", read_log_queries}, {"recent", read_log_recent}, {0}};
    config_read_section(reading, "log", value, keys);
}

static void read_cache_size(struct config_reading *reading, const struct yaml_value *value)
{
    uint64_t bytes;
    if (yaml_expect(value, YAML_TEXT, "size", reading->list) &&
        !text_to_size(text_trim(value->text), &reading->config->cache.bytes)) {
        diagnose_error(reading->list, value->at, "'%.*s' is not a size", TEXT_ARGS(value->text));
        diagnose_fix(reading->list,
                     "write bytes, or a whole number with a unit: 512KiB, 32MiB, 1GiB");
    } else if (text_to_number(text_trim(value->text), 65535, &bytes) && bytes) {
        diagnose_warning(reading->list, value->at,
                         "the size is in bytes, and %u of them hold almost nothing",
                         (unsigned)bytes);
        diagnose_fix(reading->list,
                     "add a unit, as in 64MiB; to limit the number of answers, write 'entries: %u'",
                     (unsigned)bytes);
    }
}

static void read_cache_entries(struct config_reading *reading, const struct yaml_value *value)
{
    if (!yaml_to_number(value, "entries", 1, UINT32_MAX, &reading->config->cache.answers,
                        reading->list))
        diagnose_fix(reading->list, "leave it out for no limit; 'size: 0' turns the cache off");
}

static void read_serve_stale(struct config_reading *reading, const struct yaml_value *value)
{
    bool wanted;
    if (!text_to_bool(text_trim(value->text), &wanted))
        yaml_to_duration(value, "serve-stale", &reading->config->resolver.stale_seconds,
                         reading->list);
    else if (!wanted)
        reading->config->resolver.stale_seconds = 0;
}

static void read_persist(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "persist", &reading->config->cache_persists, reading->list);
}

static void read_optimistic(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "optimistic", &reading->config->cache_is_optimistic, reading->list);
}

static void read_cache(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {
        {"size", read_cache_size},         {"entries", read_cache_entries},
        {"serve-stale", read_serve_stale}, {"persist", read_persist},
        {"optimistic", read_optimistic},   {0}};
    config_read_section(reading, "cache", value, keys);
}

const struct config_key config_top_keys[] = {
    {"listen", read_listen},
    {"zones", config_read_zones},
    {"keys", config_read_keys},
    {"watch", read_watch},
    {"workers", read_workers},
    {"user", read_user},
    {"state", read_state},
    {"http", read_http},
    {"http-key", read_http_key},
    {"tls", read_tls},
    {"proxies", read_proxies},
    {"log", read_log},
    {"resolver", config_read_resolver},
    {"multi-question", read_multi_question},
    {"rate-limit", read_rate_limit},
    {"cache", read_cache},
    {"views", config_read_views},
    {"block", config_read_block},
    {"hosts", config_read_hosts},
    {"transfer", config_read_transfer},
    {"follow", config_read_follow},
    {0},
};
