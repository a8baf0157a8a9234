#include "config/keys.h"

#include "base/limits.h"

static void read_listen(struct config_reading *reading, const struct yaml_value *value)
{
    struct config *config = reading->config;
    struct yaml_item single;
    const struct yaml_item *item = yaml_as_list(value, &single);
    if (!item)
        diagnose_error(reading->list, value->at, "listen needs at least one address");
    config->listen = config_allocate_list(reading, value, sizeof *config->listen);
    for (; config->listen && item; item = item->next)
        config->listen_count +=
            config_read_address(reading, item->value, &config->listen[config->listen_count]);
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
    reading->config->user = config_read_text(reading, "user", value);
}

static void read_http(struct config_reading *reading, const struct yaml_value *value)
{
    struct address *address = &reading->config->http;
    if (config_read_address(reading, value, address) && address->port == DNS_PORT) {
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

static void read_log_queries(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "queries", &reading->config->log_queries, reading->list);
}

static void read_log(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {
        {"level", read_log_level}, {"queries", read_log_queries}, {0}};
    config_read_section(reading, "log", value, keys);
}

static void read_cache_size(struct config_reading *reading, const struct yaml_value *value)
{
    if (yaml_expect(value, YAML_TEXT, "size", reading->list) &&
        !text_to_size(text_trim(value->text), &reading->config->cache.bytes)) {
        diagnose_error(reading->list, value->at, "'%.*s' is not a size", TEXT_ARGS(value->text));
        diagnose_fix(reading->list,
                     "write bytes, or a whole number with a unit: 512KiB, 32MiB, 1GiB");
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

static void read_cache(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {{"size", read_cache_size},
                                             {"entries", read_cache_entries},
                                             {"serve-stale", read_serve_stale},
                                             {0}};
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
    {"log", read_log},
    {"resolver", config_read_resolver},
    {"multi-question", read_multi_question},
    {"rate-limit", read_rate_limit},
    {"cache", read_cache},
    {"views", config_read_views},
    {"block", config_read_block},
    {"hosts", config_read_hosts},
    {0},
};
