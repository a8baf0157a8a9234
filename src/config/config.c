#include "config/config.h"

#include <errno.h>

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/limits.h"
#include "config/anchors.h"
#include "os/file.h"

#include "config/keys.h"
#include "config/shared_keys.h"

const char *config_default_path(void)
{
    return SYSCONFDIR "/hearth/hearth.yaml";
}

/* All that is not in the arena. */
static void release_parts(struct config *config)
{
    zone_release(config->resolver.anchors);
    blocklist_release(config->block.main.deny);
    for (size_t i = 0; i < config->view_count; i++)
        blocklist_release(config->views[i].block.deny);
    buffer_free(&config->list_storage);
    buffer_free(&config->shared);
    config_release(config->own);
}

static void set_defaults(struct config *config)
{
    release_parts(config);
    *config = (struct config){.arena = config->arena,
                              .references = 1,
                              .path = config->path,
                              .sought_path = config->sought_path,
                              .state = LOCALSTATEDIR "/lib/hearth",
                              .log_level = LOG_LEVEL_INFO,
                              .resolver_enabled = true,
                              .cache_persists = true,
                              .resolver = {.port = DNS_PORT, .stale_seconds = 86400},
                              .allow.private = true,
                              .rate_limit = LIMIT_DEFAULT_RATE,
                              .cache.bytes = 32 << 20};
}

/* These are read last, as `keys` may come further down. */
static bool names_keys(const struct yaml_value *key)
{
    static const char *const keys[] = {"zones", "http-key", "transfer", "follow", NULL};
    return text_is_among(key->text, keys);
}

static void read_document(struct yaml_walk *root, struct diagnostics *list, void *context)
{
    struct config_reading reading = {.config = context, .list = list};
    set_defaults(reading.config);
    size_t errors = list->errors;
    if (yaml_is_blank(&root->head) || !yaml_expect(&root->head, YAML_MAP, "the config", list))
        return;
    struct buffer seen = {0}; /* of struct yaml_item */
    root->keep = true;
    for (const struct yaml_value *value; yaml_next(root) && (value = yaml_value(root));) {
        if (text_starts_with(root->key->text, "x-"))
            continue;
        const struct yaml_value *earlier = NULL;
        for (size_t i = 0; i < BUFFER_COUNT(&seen, struct yaml_item); i++) {
            const struct yaml_value *key = BUFFER_ITEMS(&seen, struct yaml_item)[i].key;
            if (key->text.length == root->key->text.length &&
                !strncasecmp(key->text.data, root->key->text.data, key->text.length))
                earlier = key;
        }
        if (earlier && !root->merged)
            yaml_report_repeat(root->key, earlier->at, list);
        if (earlier)
            continue;

        buffer_add(&seen, &(struct yaml_item){root->key, value, NULL}, sizeof(struct yaml_item));
        if (!names_keys(root->key))
            config_read_entry(&reading, root->key, value, config_top_keys);
    }
    for (const struct yaml_item *item = BUFFER_ITEMS(&seen, struct yaml_item);
         seen.size &&
         item < BUFFER_ITEMS(&seen, struct yaml_item) + BUFFER_COUNT(&seen, struct yaml_item);
         item++)
        if (names_keys(item->key))
            config_read_entry(&reading, item->key, item->value, config_top_keys);
    if (reading.listen && reading.config->secure_listen_count && !reading.has_tls) {
        diagnose_error(list, reading.listen->at, "tls:// and https:// need a certificate");
        diagnose_fix(list, "add tls: {certificate: fullchain.pem, key: privkey.pem}");
    }
    for (size_t i = 0; list->errors == errors && i < BUFFER_COUNT(&seen, struct yaml_item); i++)
        shared_keys_note(reading.config, BUFFER_ITEMS(&seen, struct yaml_item) + i);
    if (seen.failed || reading.config->shared.failed)
        diagnose_error(list, root->head.at, "out of memory");
    buffer_free(&seen);
}

static void read_file(struct config *config, struct diagnostics *list)
{
    struct source source;
    size_t said = list->text.size;
    struct problem problem;
    if (source_read(&source, config->path, &problem))
        yaml_read(&source, read_document, config, list);
    else
        diagnose_file(list, config->path, &problem);
    config->digest = hash_more(0, source_text(&source).data, source.content.size);
    if (list->text.size > said)
        config_hide_secrets((char *)list->text.data + said, list->text.size - said);
    source_free(&source);
}

static bool apply_listen(struct config *config, struct flag_values values)
{
    static const char *const everywhere[] = {"0.0.0.0", "::"};
    config->listen_is_default =
        !values.count && !config->listen_count && !config->secure_listen_count;
    if (config->listen_is_default)
        values = (struct flag_values){everywhere, COUNT_OF(everywhere)};
    if (!values.count)
        return true;
    config->listen = arena_alloc(&config->arena, values.count * sizeof *config->listen);
    config->listen_interfaces = arena_alloc(&config->arena, values.count * sizeof(char *));
    config->listen_count = values.count;
    config->secure_listen_count = 0;
    for (size_t i = 0; config->listen && i < values.count; i++)
        address_parse(text_trim(text_of(values.items[i])), DNS_PORT, &config->listen[i]);
    return config->listen && config->listen_interfaces;
}

static bool apply_zones(struct config *config, struct flag_values values)
{
    const char *beside = !values.count && !config->zones && config->sought_path
                             ? path_beside(&config->arena, config->sought_path, text_of("zones"))
                             : NULL;
    config->default_zones = beside;
    if (beside && file_is_folder(beside))
        values = (struct flag_values){&beside, 1};
    if (!values.count)
        return true;
    config->zones = arena_alloc(&config->arena, values.count * sizeof *config->zones);
    config->zone_count = values.count;
    for (size_t i = 0; config->zones && i < values.count; i++)
        config->zones[i].path = values.items[i];
    return config->zones;
}

static bool apply_upstreams(struct config *config, struct flag_values values,
                            struct upstreams *setting)
{
    if (!values.count)
        return true;
    struct upstream *items = arena_alloc(&config->arena, values.count * sizeof *items);
    *setting = (struct upstreams){items, values.count};
    struct problem ignored;
    bool parsed = items;
    for (size_t i = 0; parsed && i < values.count; i++)
        parsed =
            config_parse_forwarder(text_of(values.items[i]), &config->arena, &items[i], &ignored);
    return parsed;
}

static bool apply_flags(struct config *config, const struct config_flags *flags)
{
    config->watch |= flags->watches;
    if (flags->validates)
        config->dnssec = DNSSEC_ON;
    if (flags->forward.count)
        config->resolver_enabled = config->split_questions = true;
    return shared_keys_note_flags(config, flags) && apply_listen(config, flags->listen) &&
           apply_zones(config, flags->zones) &&
           apply_upstreams(config, flags->start, &config->resolver.start) &&
           apply_upstreams(config, flags->forward, &config->resolver.forward);
}

static void settle_anchors(struct config *config, struct diagnostics *list)
{
    struct resolver_settings *resolver = &config->resolver;
    bool from_real_roots = !resolver->start.count && !resolver->forward.count;
    if (config->dnssec == DNSSEC_OFF || !config->resolver_enabled) {
        zone_release(resolver->anchors);
        resolver->anchors = NULL;
    } else if (!resolver->anchors && (config->dnssec == DNSSEC_ON || from_real_roots)) {
        resolver->anchors = anchors_of_root(list);
    }
}

static bool share_socket(const struct address *a, const struct address *b)
{
    return a->port == b->port && a->size == b->size &&
           (address_is_wildcard(a) || address_is_wildcard(b) || address_equal(a, b));
}

static void check_secure_ports(const struct config *config, struct diagnostics *list)
{
    for (size_t i = 0; i < config->secure_listen_count; i++) {
        const struct secure_address *one = &config->secure_listen[i];
        bool clashes = share_socket(&one->address, &config->http);
        for (size_t j = 0; j < config->listen_count; j++)
            clashes |= share_socket(&one->address, &config->listen[j]);
        for (size_t j = 0; j < i; j++)
            clashes |= one->transport != config->secure_listen[j].transport &&
                       share_socket(&one->address, &config->secure_listen[j].address);
        struct problem problem;
        problem_describe(&problem,
                         "%s://%s needs a port that nothing else in 'listen' or 'http' has",
                         transport_names[one->transport], address_text(&one->address).text);
        if (clashes)
            diagnose_file(list, config->path, &problem);
    }
}

static void settle_defaults(struct config *config, struct diagnostics *list)
{
    settle_anchors(config, list);
    check_secure_ports(config, list);
    /* Whoever blocks names or has views needs to see what they did. */
    if (!config->recent_is_set &&
        (config->view_count || config->http_key || block_rules_may_block(&config->block.main)))
        config->recent_queries = LIMIT_DEFAULT_RECENT;
}

struct config *config_load(const struct config_flags *flags, struct diagnostics *list)
{
    const char *path = flags->path ? flags->path : config_default_path();
    size_t errors_before = list->errors;
    struct config *config = calloc(1, sizeof *config);
    if (config) {
        if (flags->path ||
            (!flags->skips_default_file && (access(path, F_OK) == 0 || errno != ENOENT)))
            config->path = path;
        config->sought_path = flags->path || !flags->skips_default_file ? path : NULL;
        set_defaults(config);
        if (config->path)
            read_file(config, list);
    }
    if (!config || !apply_flags(config, flags))
        diagnose_file(list, path, &(struct problem){.what = "out of memory"});
    else
        settle_defaults(config, list);
    if (list->errors == errors_before)
        return config;
    config_release(config);
    return NULL;
}

/* The copy borrows all that is in the arena of `own`. */
static struct config *copy_of(struct config *own)
{
    struct config *config = malloc(sizeof *config);
    if (!config)
        return NULL;
    *config = (struct config){0};
    /* Other threads change the count of references. */
    size_t start = offsetof(struct config, path);
    memcpy((char *)config + start, (char *)own + start, sizeof *own - start);
    config->references = 1;
    config->own = config_hold(own);
    config->shared = config->list_storage = (struct buffer){0};
    buffer_add(&config->list_storage, own->list_storage.data, own->list_storage.size);
    config->resolver.anchors =
        config_sets(own, "resolver.trust-anchors") ? zone_hold(own->resolver.anchors) : NULL;
    blocklist_hold(config->block.main.deny);
    for (size_t i = 0; i < config->view_count; i++)
        blocklist_hold(config->views[i].block.deny);
    if (!config->list_storage.failed)
        return config;
    config_release(config);
    return NULL;
}

/* Each is tried on a copy first, so that a mistake leaves nothing half read. */
static bool can_be_read(struct config *own, const char *path, const struct shared_setting *setting,
                        struct diagnostics *list)
{
    struct config *trial = copy_of(own);
    size_t errors = list->errors;
    if (trial)
        shared_keys_read(trial, path, setting, list);
    else
        diagnose_file(list, path, &(struct problem){.what = "out of memory"});
    config_release(trial);
    return list->errors == errors;
}

struct config *config_inherit(struct config *own, const char *primary_path,
                              const struct shared_setting *settings, size_t count,
                              struct diagnostics *list)
{
    struct diagnostics repeated = {0};
    struct config *config = copy_of(own);
    const char *path =
        config ? arena_copy_text(&config->arena, primary_path, strlen(primary_path)) : NULL;
    for (size_t i = 0; path && i < count; i++)
        if (!config_sets(own, settings[i].key) && can_be_read(own, path, &settings[i], list))
            shared_keys_read(config, path, &settings[i], &repeated);
    if (path)
        settle_defaults(config, &repeated);
    bool is_whole = path && !repeated.errors;
    diagnostics_free(&repeated);
    if (is_whole)
        return config;
    config_release(config);
    return NULL;
}

const char *config_find_state(const char *path, struct arena *arena, struct problem *problem)
{
    struct config config = {.path = path ? path : config_default_path()};
    struct diagnostics ignored = {0};
    if (access(config.path, R_OK) != 0 && (path || errno != ENOENT)) {
        problem_describe(problem, "%s: %s", config.path, strerror(errno));
        return NULL;
    }
    set_defaults(&config);
    read_file(&config, &ignored);
    const char *state =
        config.state ? arena_copy_text(arena, config.state, strlen(config.state)) : NULL;
    problem_describe(problem, "cannot tell 'state' from %s; 'hearth check' shows why", config.path);
    diagnostics_free(&ignored);
    release_parts(&config);
    arena_free(&config.arena);
    return state;
}

struct config *config_hold(struct config *config)
{
    atomic_fetch_add(&config->references, 1);
    return config;
}

void config_release(struct config *config)
{
    if (!config || atomic_fetch_sub(&config->references, 1) > 1)
        return;
    release_parts(config);
    arena_free(&config->arena);
    free(config);
}
