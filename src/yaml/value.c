#include "yaml/value.h"

const struct yaml_value *yaml_get(const struct yaml_value *map, const char *key)
{
    for (const struct yaml_item *item = map->items; item && item->key; item = item->next)
        if (text_is(item->key->text, key))
            return item->value;
    return NULL;
}

const struct yaml_item *yaml_as_list(const struct yaml_value *value, struct yaml_item *single)
{
    *single = (struct yaml_item){.value = value};
    return value->kind == YAML_LIST ? value->items : single;
}

struct position yaml_position_of(const struct yaml_value *value, const char *part)
{
    struct position at = value->at;
    size_t offset = (uintptr_t)part - (uintptr_t)value->text.data;
    if (!offset || offset > value->text.length)
        return at;
    uint32_t column =
        at.column + value->quoted + (uint32_t)utf8_count(text_before(value->text, offset));
    /* A value may be folded over several lines. */
    if (column <= source_line(at.source, at.line).length)
        at.column = column;
    return at;
}

bool yaml_expect(const struct yaml_value *value, enum yaml_kind kind, const char *what,
                 struct diagnostics *list)
{
    static const char *const kinds[] = {"a single value", "a list", "a set of 'key: value' lines"};
    if (yaml_is_blank(value))
        diagnose_error(list, value->at, "%s has no value", what);
    else if (value->kind != kind)
        diagnose_error(list, value->at, "%s must be %s, not %s", what, kinds[kind],
                       kinds[value->kind]);
    else
        return true;
    return false;
}

bool yaml_to_bool(const struct yaml_value *value, const char *what, bool *out,
                  struct diagnostics *list)
{
    if (!yaml_expect(value, YAML_TEXT, what, list))
        return false;
    if (text_to_bool(text_trim(value->text), out))
        return true;
    diagnose_error(list, value->at, "%s must be true or false, not '%.*s'", what,
                   TEXT_ARGS(value->text));
    return false;
}

bool yaml_to_duration(const struct yaml_value *value, const char *what, uint32_t *out,
                      struct diagnostics *list)
{
    if (!yaml_expect(value, YAML_TEXT, what, list))
        return false;
    if (text_to_duration(text_trim(value->text), INT32_MAX, out))
        return true;
    diagnose_error(list, value->at, "%s must be a duration of at most %d seconds, not '%.*s'", what,
                   INT32_MAX, TEXT_ARGS(value->text));
    diagnose_fix(list, "write seconds, or use units: 90s, 5m, 1h30m, 2d, 1w");
    return false;
}

bool yaml_to_number(const struct yaml_value *value, const char *what, uint32_t least, uint32_t most,
                    uint32_t *out, struct diagnostics *list)
{
    uint64_t number;
    if (!yaml_expect(value, YAML_TEXT, what, list))
        return false;
    if (!text_to_number(text_trim(value->text), most, &number) || number < least) {
        diagnose_error(list, value->at, "%s must be a number from %u to %u, not '%.*s'", what,
                       least, most, TEXT_ARGS(value->text));
        return false;
    }
    *out = (uint32_t)number;
    return true;
}

static void report_unknown(const struct yaml_value *key, const char *const *known,
                           struct diagnostics *list)
{
    struct nearest nearest = {.typed = text_before(key->text, text_find(key->text, ':'))};
    struct buffer all = {0};
    for (size_t i = 0; known[i]; i++) {
        nearest_offer(&nearest, known[i]);
        buffer_printf(&all, "%s%s", i ? ", " : "", known[i]);
    }
    diagnose_error(list, key->at, "unknown key '%.*s'", TEXT_ARGS(key->text));
    if (nearest.word && !nearest.distance)
        diagnose_fix(list, "put a space after '%s:'", nearest.word);
    else if (nearest.word)
        diagnose_fix(list, "did you mean '%s'?", nearest.word);
    else
        diagnose_fix(list, "the keys here are: %s", buffer_text(&all));
    buffer_free(&all);
}

int yaml_match_key(const struct yaml_value *key, const char *const *known, struct diagnostics *list)
{
    for (int i = 0; known[i]; i++)
        if (text_is(key->text, known[i]))
            return i;
    if (key->at.source && key->at.source->skips_unknown_keys)
        diagnose_warning(list, key->at,
                         "this release does not know the key '%.*s', and skips it; upgrade it",
                         TEXT_ARGS(key->text));
    else
        report_unknown(key, known, list);
    return -1;
}

bool yaml_check_keys(const struct yaml_value *map, const char *const *known,
                     struct diagnostics *list)
{
    bool valid = true;
    for (const struct yaml_item *item = map->items; item; item = item->next)
        valid &= yaml_match_key(item->key, known, list) >= 0;
    return valid || (map->at.source && map->at.source->skips_unknown_keys);
}

void yaml_report_repeat(const struct yaml_value *key, struct position first,
                        struct diagnostics *list)
{
    diagnose_error(list, key->at, "'%.*s' is given twice", TEXT_ARGS(key->text));
    diagnose_note(list, first, "it was first given here");
    diagnose_fix(list,
                 "join the two entries into one; several values go in a list: [first, second]");
}
