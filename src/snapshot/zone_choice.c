#include "snapshot/zone_choice.h"

#include "dns/reverse_name.h"
#include "presentation/name_text.h"
#include "zonefile/zonefile.h"

static void report_twice(struct zone_load *load, struct zone_source *loser,
                         const struct catalog_entry *served)
{
    struct diagnostics found = {.colour = load->list->colour};
    struct source text;
    struct problem ignored;
    source_read(&text, loser->path, &ignored);
    diagnose_error(
        &found, (struct position){&text, MAX_OF(loser->line, 1U), MAX_OF(loser->column, 1U)},
        "the zone %s is also in %s", name_display(loser->origin).text, served->zone->files[0]);
    diagnose_fix(&found, "merge the two files or remove one; until then this one is not served");
    source_free(&text);
    load->failed |= !zone_set_keep_mistakes(load->set, loser, &found, load->list);
}

/* Of two files with one zone, the one that served it before wins; then any good one. */
static int precedence(const struct zone_load *load, const struct zone_source *source)
{
    const struct catalog_entry *served = catalog_find(&load->previous->catalog, source->origin);
    if (source->zone && served && served->zone && !strcmp(served->zone->files[0], source->path))
        return 0;
    return !source->mistakes ? 1 : source->zone ? 2 : 3;
}

/* An entry with only a name gives its settings to the zone of that name. */
static const struct zone_setting *setting_of(const struct zone_load *load,
                                             const struct zone_source *source)
{
    for (size_t i = 0; i < load->setting_count; i++) {
        const struct zone_setting *setting = &load->settings[i];
        if (!setting->path && !setting->primaries.count &&
            name_equal(setting->name, source->origin))
            return setting;
    }
    return source->setting;
}

static void add_empty(struct zone_load *load, const uint8_t *origin,
                      const struct zone_setting *setting)
{
    struct source source;
    struct problem problem;
    struct zone *zone =
        source_from_memory(&source, load->config->path, text_of("records: {}"), &problem)
            ? zonefile_parse(&source, origin, load->list).zone
            : NULL;
    source_free(&source);
    load->failed |= !zone || !catalog_add_with(&load->set->catalog, origin, zone, setting);
    zone_release(zone);
}

/* The config still wants the zone, so its file may only be away for a moment. */
static void keep_last_good(struct zone_load *load, const struct zone_setting *setting,
                           struct diagnostics *found)
{
    for (size_t i = 0; i < zone_set_count(load->previous); i++) {
        const struct zone_source *before = zone_set_at(load->previous, i);
        if (!before->zone || before->is_shadowed || !name_equal(before->origin, setting->name))
            continue;
        struct zone_source *source =
            zone_set_append(load->set, (struct zone_source){.path = before->path,
                                                            .setting = setting,
                                                            .listed_as = before->listed_as,
                                                            .given_name = before->given_name});
        if (source) {
            source->zone = zone_hold(before->zone);
            source->origin = zone_origin(source->zone);
        }
        load->failed |=
            !source || !zone_set_keep_mistakes(load->set, source, found, load->list) ||
            !catalog_add_with(&load->set->catalog, source->origin, source->zone, setting);
        return;
    }
}

static void add_without_file(struct zone_load *load, const struct zone_setting *setting)
{
    const struct catalog_entry *served = catalog_find(&load->set->catalog, setting->name);
    struct problem problem;
    if (served && served->setting == setting)
        return;
    if (served || (!setting->primaries.count && !name_is_reverse(setting->name))) {
        problem_describe(&problem,
                         served ? "the zone %s is given twice" : "no file has the zone %s",
                         name_display(setting->name).text);
        struct diagnostics found = {.colour = load->list->colour};
        diagnose_file(&found, load->config->path, &problem);
        if (!served)
            keep_last_good(load, setting, &found);
        diagnostics_merge(load->list, &found);
        return;
    }
    /* A reverse zone needs no file: it can be all automatic PTRs. */
    if (setting->primaries.count)
        load->failed |= !catalog_add_with(&load->set->catalog, setting->name, NULL, setting);
    else
        add_empty(load, setting->name, setting);
}

static void fill_catalog(struct zone_load *load)
{
    struct zone_set *set = load->set;
    for (int round = 0; round < 4; round++) {
        for (size_t i = 0; i < zone_set_count(set) && !load->failed; i++) {
            struct zone_source *source = zone_set_at(set, i);
            if (!source->origin || source->is_shadowed || precedence(load, source) != round)
                continue;
            const struct catalog_entry *served = catalog_find(&set->catalog, source->origin);
            if (!served) {
                load->failed = !catalog_add_with(&set->catalog, source->origin, source->zone,
                                                 setting_of(load, source));
                continue;
            }
            source->is_shadowed = true;
            source->stamp = 0;
            if (!source->mistakes)
                report_twice(load, source, served);
        }
    }
}

/* A hosts file needs a zone to appear in, even if that has nothing else. */
static void add_zones_of_hosts(struct zone_load *load)
{
    static const struct zone_setting plain;
    for (size_t i = 0; i < load->config->hosts_count; i++)
        if (!catalog_find(&load->set->catalog, load->config->hosts[i].zone))
            add_empty(load, load->config->hosts[i].zone, &plain);
}

void zone_choice_make(struct zone_load *load)
{
    fill_catalog(load);
    for (size_t i = 0; i < load->setting_count && !load->failed; i++)
        if (!load->settings[i].path)
            add_without_file(load, &load->settings[i]);
    if (!load->is_view && !load->failed)
        add_zones_of_hosts(load);
}
