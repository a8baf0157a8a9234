#include "zonefile/format.h"

#include <ctype.h>
#include <string.h>

#include "dns/rrtype.h"
#include "presentation/token.h"
#include "yaml/reader.h"

/* Enough to reach `type` in any record, without reading a whole zone. */
enum { KEYS_TO_LOOK_AT = 8, WORDS_UP_TO_TYPE = 4 };

/* Empty if there are only comments and document markers. */
static struct text first_line(struct text rest)
{
    while ((rest = text_trim(rest)).length) {
        struct text line = text_trim(text_before(rest, text_find(rest, '\n')));
        if (line.data[0] != '#' && line.data[0] != ';' && !text_is(line, "---") &&
            !text_is(line, "..."))
            return line;
        rest = text_from(rest, line.length);
    }
    return rest;
}

static bool has_document_marker(struct text rest)
{
    while (rest.length)
        if (text_is(text_trim(text_take_line(&rest)), "---"))
            return true;
    return false;
}

/* The native format has no such tag, and to look behind it would take the file that it names. */
static bool has_include_tag(struct text rest)
{
    bool found = false;
    if (!memmem(rest.data, rest.length, "!include", 8))
        return false;
    while (rest.length) {
        struct text line = text_take_line(&rest);
        if (text_is(text_trim(line), "records:") || text_starts_with(line, "records: {"))
            return false;
        found |= memmem(line.data, text_find(line, '#'), "!include", 8) != NULL;
    }
    return found;
}

static bool is_master_line(struct text line, const char *path)
{
    if (line.data[0] == '$')
        return true;
    if (strchr("{[%?!", line.data[0]) || text_starts_with(line, "- ") ||
        text_starts_with(line, "--- "))
        return false;
    struct token word;
    uint16_t type;
    for (size_t i = 0; i < WORDS_UP_TO_TYPE && (line = text_trim(line)).length; i++) {
        if (text_starts_with(line, "[AG"))
            return true;
        if (!token_take(&line, "", &word) || text_has(word.text, ':'))
            return false;
        if (i && (rrtype_parse(word.text, &type) || text_is(word.text, "IN")))
            return true;
    }
    return !text_ends_with(text_of(path), ".yaml") && !text_ends_with(text_of(path), ".yml");
}

/* A native `records` may have a host called "type", but its value is then no bare word. */
static bool is_unnamed_record(struct yaml_walk *map)
{
    bool has_type = false;
    for (int i = 0; map->head.kind == YAML_MAP && i < KEYS_TO_LOOK_AT && yaml_next(map); i++) {
        if (text_is(map->key->text, "name"))
            return false;
        const struct yaml_value *value = text_is(map->key->text, "type") ? yaml_value(map) : NULL;
        has_type |= value && value->text.length && !text_has(value->text, '.') &&
                    !text_has(value->text, ':');
    }
    return has_type;
}

/* In octoDNS the first entry is a name with records; in the native format it is a setting. */
static void look_at_first_entry(struct yaml_walk *root, struct diagnostics *list, void *context)
{
    (void)list;
    bool *is_octodns = context;
    struct yaml_walk value;
    struct yaml_walk item;
    *is_octodns = false;
    while (root->head.kind == YAML_MAP && yaml_next(root)) {
        if (text_starts_with(root->key->text, "x-"))
            continue;
        *is_octodns =
            yaml_enter(root, &value) &&
            (value.head.kind == YAML_LIST
                 ? yaml_next(&value) && yaml_enter(&value, &item) && is_unnamed_record(&item)
                 : is_unnamed_record(&value));
        return;
    }
}

/* The usual first line, which spares starting libyaml twice. */
static bool is_plain_setting(struct text line)
{
    struct text key = text_take_word(&line);
    return (text_is(key, "zone:") || text_is(key, "ttl:")) && line.length &&
           isalnum((uint8_t)*line.data);
}

enum zone_format format_detect(struct source *source)
{
    struct text line = first_line(source_text(source));
    /* octoDNS writes an empty zone as a document marker alone. */
    if (!line.length)
        return has_document_marker(source_text(source)) ? FORMAT_OCTODNS : FORMAT_EMPTY;
    if (is_master_line(line, source->path))
        return FORMAT_MASTER;
    struct diagnostics ignored = {0};
    bool is_octodns = false;
    if (!is_plain_setting(line))
        yaml_read(source, look_at_first_entry, &is_octodns, &ignored);
    diagnostics_free(&ignored);
    return is_octodns || has_include_tag(source_text(source)) ? FORMAT_OCTODNS : FORMAT_NATIVE;
}
