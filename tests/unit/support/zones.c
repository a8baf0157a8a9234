/* Zones, from text and back. */
#include "export/export.h"
#include "unit.h"

static void release_zone(void *zone)
{
    zone_release(zone);
}

struct zone *kept_zone(struct zone *zone)
{
    ck_assert_ptr_nonnull(zone);
    at_end(release_zone, zone);
    return zone;
}

struct loaded load_file(const char *path, const char *text)
{
    struct diagnostics list = {0};
    if (text)
        put_text(path, text);
    struct zonefile file = zonefile_load(path, NULL, &list);
    struct loaded loaded = {file.zone, list.errors, list.warnings, NULL};
    loaded.messages = take_messages(&list);
    at_end(release_zone, file.zone);
    buffer_free(&file.includes);
    return loaded;
}

struct zone *zone_from(const char *text)
{
    struct loaded loaded = load_file("example.yaml", text);
    ck_assert_msg(loaded.zone, "%s", loaded.messages);
    return loaded.zone;
}

const char *zone_text(const struct zone *zone)
{
    struct buffer all = {0};
    struct buffer out = {0};
    ck_assert_ptr_nonnull(zone);
    export_master(zone, &all);
    const char *apex = printed("%s ", name_text(zone_origin(zone)).text);
    struct text rest = text_of(replaced(replaced(take_text(&all), "\tIN\t", " "), "\t", " "));
    while (rest.length) {
        struct text line = text_take_line(&rest);
        const char *text = printed("%.*s\n", (int)line.length, line.data);
        if (!text_starts_with(line, apex) || !(strstr(text, " SOA ") || strstr(text, " NS ")))
            buffer_add_text(&out, text);
    }
    return take_text(&out);
}

void assert_mistake(const char *path, const struct mistake *mistake)
{
    struct loaded loaded = load_file(path, mistake->text);
    assert_has(loaded.messages, printed("%s:%s: ", path, mistake->place));
    assert_has(loaded.messages, mistake->words);
    ck_assert_msg(loaded.errors + loaded.warnings == 1, "%s", loaded.messages);
    ck_assert_int_eq(!loaded.zone, strstr(mistake->place, "error") != NULL);
}
