#include "zonefile/octodns_values.h"

#include "dns/protocol.h"
#include "zonefile/values.h"

/* A semicolon is written `\;`, and quotes around or between the pieces are dropped. */
static bool read_text(struct draft *draft, const struct yaml_value *value, struct buffer *plain)
{
    struct text text = value->text;
    if (text.length > 1 && text_starts_with(text, "\"") && text_ends_with(text, "\""))
        text = (struct text){text.data + 1, text.length - 2};
    while (text.length) {
        size_t skipped = text_starts_with(text, "\" \"") ? 3 : text_starts_with(text, "\\;");
        buffer_add(plain, text.data, !skipped);
        text = text_from(text, MAX_OF(skipped, (size_t)1));
    }
    return values_split_text(draft, (struct text){buffer_text(plain), plain->size}, value->at);
}

/* Adds the values of the keys as words. */
static bool add_words(struct draft *draft, const struct yaml_value *map, const char *const *keys,
                      struct buffer *line)
{
    for (; *keys; keys++) {
        const struct yaml_value *value = yaml_get(map, *keys);
        if (!value) {
            diagnose_error(draft->diagnostics, map->at, "the value has no %s", *keys);
            diagnose_fix(draft->diagnostics, "add '%s: ...'", *keys);
        }
        if (!value || !yaml_expect(value, YAML_TEXT, *keys, draft->diagnostics))
            return false;
        buffer_add(line, value->text.data, value->text.length);
        buffer_add_u8(line, ' ');
    }
    return true;
}

static bool read_location(struct draft *draft, const struct yaml_value *map, struct buffer *line)
{
    static const char *const keys[] = {"lat_degrees",
                                       "lat_minutes",
                                       "lat_seconds",
                                       "lat_direction",
                                       "long_degrees",
                                       "long_minutes",
                                       "long_seconds",
                                       "long_direction",
                                       "altitude",
                                       "size",
                                       "precision_horz",
                                       "precision_vert",
                                       NULL};
    return add_words(draft, map, keys, line) &&
           values_read_text(draft, TYPE_LOC, (struct text){buffer_text(line), line->size}, map);
}

static bool read_service(struct draft *draft, uint16_t type, const struct yaml_value *map,
                         struct buffer *line)
{
    static const char *const keys[] = {"svcpriority", "targetname", NULL};
    const struct yaml_value *parameters = yaml_get(map, "svcparams");
    if (!add_words(draft, map, keys, line) ||
        (parameters && !yaml_is_blank(parameters) &&
         !yaml_expect(parameters, YAML_MAP, "svcparams", draft->diagnostics)))
        return false;
    for (const struct yaml_item *entry = parameters ? parameters->items : NULL; entry;
         entry = entry->next) {
        struct yaml_item single;
        buffer_printf(line, " %.*s=\"", TEXT_ARGS(entry->key->text));
        for (const struct yaml_item *item = yaml_as_list(entry->value, &single); item;
             item = item->next) {
            struct text text = item->value->text;
            bool is_null = !item->value->quoted && (text_is(text, "null") || text_is(text, "~"));
            buffer_add(line, text.data, is_null ? 0 : text.length);
            buffer_add(line, ",", item->next != NULL);
        }
        buffer_add_u8(line, '"');
    }
    return values_read_text(draft, type, (struct text){buffer_text(line), line->size}, map);
}

static const char *no_flags(size_t field)
{
    return field ? NULL : "0";
}

static bool read_value(struct draft *draft, uint16_t type, const struct yaml_value *value,
                       struct buffer *scratch)
{
    /* The keys that older versions of octoDNS wrote. */
    static const char *const old_mx[] = {"priority", "value", NULL};
    static const char *const old_ds[] = {"flags", "protocol", "algorithm", "public_key", NULL};
    static const char *const caa[] = {"flags", "tag", "value", NULL};
    if (value->kind == YAML_TEXT && (type == TYPE_TXT || type == TYPE_SPF) && !yaml_is_blank(value))
        return read_text(draft, value, scratch);
    if (value->kind != YAML_MAP)
        return values_read(draft, type, value);
    if (type == TYPE_LOC)
        return read_location(draft, value, scratch);
    if (type == TYPE_SVCB || type == TYPE_HTTPS)
        return read_service(draft, type, value, scratch);
    if (type == TYPE_CAA)
        return values_read_fields(draft, type, value, caa, no_flags);
    if (type == TYPE_MX && (yaml_get(value, "priority") || yaml_get(value, "value"))) {
        const char *keys[] = {yaml_get(value, "priority") ? old_mx[0] : "preference",
                              yaml_get(value, "value") ? old_mx[1] : "exchange", NULL};
        return values_read_fields(draft, type, value, keys, NULL);
    }
    if (type == TYPE_DS && yaml_get(value, "public_key"))
        return values_read_fields(draft, type, value, old_ds, NULL);
    return values_read(draft, type, value);
}

bool octodns_read_value(struct draft *draft, uint16_t type, const struct yaml_value *value)
{
    struct buffer scratch = {0};
    bool valid = read_value(draft, type, value, &scratch);
    draft->builder.failed |= scratch.failed;
    buffer_free(&scratch);
    return valid;
}
