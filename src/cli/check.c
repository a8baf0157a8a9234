#include <stdlib.h>

#include "cli/command.h"
#include "net/certificate.h"
#include "os/clock.h"
#include "os/file.h"
#include "os/privilege.h"
#include "policy/leases.h"
#include "presentation/name_text.h"
#include "sign/keys.h"
#include "sign/review.h"
#include "snapshot/lists.h"
#include "snapshot/zone_loader.h"
#include "state/frames.h"
#include "zonefile/zonefile.h"

enum { OPTION_CONFIG, OPTION_ORIGIN };

/* `check` is often run by root, and the server is not. */
static void check_access(const struct config *config, const char *path, struct diagnostics *list)
{
    if (!config->user || !path || user_can_read(config->user, path))
        return;
    diagnose_warning(list, (struct position){.source = &(struct source){.path = path}},
                     "the user %s cannot read this, and the server runs as that user",
                     config->user);
    diagnose_fix(list, "let that user's group read it, and enter each folder above it");
}

static bool is_named(const struct config *config, const char *path)
{
    const struct named_file *file = config->files;
    while (file && strcmp(file->path, path) != 0)
        file = file->next;
    return file;
}

static void check_hosts(const struct hosts_setting *setting, struct diagnostics *list)
{
    struct source source;
    struct problem problem;
    struct buffer leases = {0};
    struct index by_address = {0};
    struct lease_warning warnings[LEASE_WARNINGS];
    size_t count = 0;
    if (source_read(&source, setting->path, &problem))
        count =
            leases_warnings(leases_parse(source_text(&source), setting->zone, &leases, &by_address),
                            setting->zone, warnings);
    else
        diagnose_as_warning(list, (struct position){.source = &source}, &problem);
    for (size_t i = 0; i < count; i++)
        diagnose_as_warning(list, (struct position){&source, warnings[i].line, 1},
                            &warnings[i].problem);
    buffer_free(&leases);
    index_free(&by_address);
    source_free(&source);
}

/* Whoever cannot look into `state` learns nothing here. */
static void check_keys(const struct config *config, const uint8_t *origin, struct diagnostics *list)
{
    struct zone_keys keys;
    struct problem problem;
    struct arena arena = {0};
    const char *path = frames_path(&arena, config->state, origin, "private-keys");
    if (!keys_read(&keys, config->state, origin, &problem) && keys.count) {
        problem_suggest(&problem, "restore it from a backup; until then, nothing new is signed");
        diagnose_file(list, path ? path : config->state, &problem);
    } else if (keys.count) {
        check_access(config, path, list);
    }
    arena_free(&arena);
}

static bool check_set(const struct config *config, const struct view_setting *view,
                      struct diagnostics *list, struct buffer *out)
{
    struct zone_set *set = zone_set_load(config, view, NULL, list);
    for (size_t i = 0; set && i < zone_set_count(set); i++) {
        const struct zone_source *source = zone_set_at(set, i);
        if (source->mistakes)
            continue;
        for (size_t j = 0; j < source->zone->file_count; j++)
            if (!is_named(config, source->zone->files[j]))
                check_access(config, source->zone->files[j], list);
        const struct catalog_entry *entry = catalog_find(&set->catalog, source->origin);
        size_t errors = list->errors;
        if (entry && entry->zone == source->zone &&
            ((const struct zone_setting *)entry->setting)->signs)
            review_for_signing(source->zone, source->path, list);
        if (list->errors > errors)
            continue;
        buffer_add_printable(out, text_of(source->path));
        buffer_printf(out, ": ok, %s with %zu records\n", name_display(source->origin).text,
                      source->zone->record_count);
    }
    for (size_t i = 0; set && i < catalog_count(&set->catalog); i++)
        if (((const struct zone_setting *)catalog_at(&set->catalog, i)->setting)->signs)
            check_keys(config, catalog_at(&set->catalog, i)->origin, list);
    bool loaded = set;
    zone_set_release(set);
    return loaded;
}

static bool check_lists(const struct config *config, struct diagnostics *list, struct buffer *out)
{
    struct listed *lists = lists_load(config, NULL, NULL, list);
    for (size_t i = 0; lists && i < config->block.list_count; i++) {
        if (!lists[i].list)
            continue;
        buffer_add_printable(out, text_of(config->block.lists[i].shown));
        buffer_add_text(out, ": ok, ");
        lists_describe(lists[i].list, out);
        buffer_add_u8(out, '\n');
    }
    bool loaded = lists;
    lists_free(config, lists);
    return loaded;
}

static void check_certificate(const struct config *config, struct diagnostics *list,
                              struct buffer *out)
{
    time_t expiry = certificate_check(config->certificate, config->certificate_key, false, list);
    if (!expiry)
        return;
    buffer_add_printable(out, text_of(config->certificate));
    buffer_printf(out, ": ok, valid until %s\n", date_text((uint32_t)expiry).text);
}

static int check_zones(const struct config *config, struct diagnostics *list)
{
    struct buffer out = {0};
    if (config->path) {
        buffer_add_printable(&out, text_of(config->path));
        buffer_add_text(&out, ": ok\n");
    }
    bool loaded = check_set(config, NULL, list, &out) && check_lists(config, list, &out);
    for (size_t i = 0; loaded && i < config->view_count; i++)
        loaded = check_set(config, &config->views[i], list, &out);
    for (size_t i = 0; i < config->hosts_count; i++)
        if (config->hosts[i].kind == HOSTS_FILE)
            check_hosts(&config->hosts[i], list);
    if (config->certificate)
        check_certificate(config, list, &out);
    for (const struct named_file *file = config->files; file; file = file->next)
        if (file->path != config->state)
            check_access(config, file->path, list);
    check_access(config, config->path, list);
    bool clean = print_diagnostics(list);
    if (!print_result(&out) || !clean)
        return EXIT_FAILURE;
    return loaded ? EXIT_SUCCESS : command_fail("out of memory");
}

static int check_files(const struct arguments *arguments, struct diagnostics *list)
{
    const char *origin_text = option_value(arguments, OPTION_ORIGIN);
    uint8_t origin[NAME_SIZE];
    struct problem problem;
    if (origin_text && !zonefile_parse_origin(text_of(origin_text), origin, &problem))
        return usage_error(arguments, "--origin: %s", problem.what);
    struct config config = {.zones = calloc(arguments->operands.count, sizeof *config.zones),
                            .zone_count = arguments->operands.count};
    if (!config.zones)
        return command_fail("out of memory");
    for (size_t i = 0; i < config.zone_count; i++)
        config.zones[i] = (struct zone_setting){.path = arguments->operands.items[i],
                                                .name = origin_text ? origin : NULL};
    int status = check_zones(&config, list);
    free(config.zones);
    return status;
}

static int check_config(const char *path, struct diagnostics *list)
{
    struct config *config = config_load(&(struct config_flags){.path = path}, list);
    /* Zones in the default folder need no config; with neither, the missing file is the news. */
    if (config && !config->path && !config->zone_count) {
        config_release(config);
        config = config_load(&(struct config_flags){.path = config_default_path()}, list);
    }
    int status = config ? check_zones(config, list) : EXIT_FAILURE;
    print_diagnostics(list);
    config_release(config);
    return status;
}

static int run(const struct arguments *arguments)
{
    struct diagnostics list = {.colour = stderr_takes_colour()};
    const char *config = option_value(arguments, OPTION_CONFIG);
    if (!arguments->operands.count && option_value(arguments, OPTION_ORIGIN))
        return usage_error(arguments, "--origin needs a zone file");
    int files_status = arguments->operands.count ? check_files(arguments, &list) : EXIT_SUCCESS;
    int config_status =
        config || !arguments->operands.count ? check_config(config, &list) : EXIT_SUCCESS;
    return MAX_OF(files_status, config_status);
}

const struct command command_check = {
    "check",
    "[ZONE-FILE]...",
    "Report every mistake in zone files, or in the config and its zones.",
    {
        CONFIG_OPTION,
        ORIGIN_OPTION,
    },
    run,
};
