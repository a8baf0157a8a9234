#include "zonefile/values.h"

#include <string.h>

#include "base/limits.h"
#include "dns/protocol.h"
#include "presentation/idn.h"
#include "presentation/name_text.h"
#include "zonefile/hints.h"
#include "zonefile/names.h"

struct reading {
    struct draft *draft;
    const struct yaml_value *value;
};

/* In a map, the field that a token's text lies in. */
static const struct yaml_value *value_holding(const struct yaml_value *value, const char *part)
{
    for (const struct yaml_item *item = value->items; item; item = item->next)
        if ((uintptr_t)part - (uintptr_t)item->value->text.data <= item->value->text.length)
            return item->value;
    return value;
}

static bool read_name(struct rdata_parser *parser, struct text text, uint8_t name[NAME_SIZE])
{
    const struct reading *reading = parser->context;
    if (!strcmp(parser->field_name, "contact") && text.length > 1 && text_has(text, '@') &&
        !text_has(text, '\\'))
        return names_read_email(text, name, parser->problem);
    if (reading->draft->format == FORMAT_NATIVE)
        return names_read_target(reading->draft, parser->type, text,
                                 value_holding(reading->value, text.data), name, parser->problem);
    if (hint_for_foreign_target(parser->type, text, parser->problem))
        return false;
    if (!idn_parse_name(text, NAME_ROOT, name, parser->problem))
        return false;
    if (!name_text_is_absolute(text) && !reading->draft->lenient) {
        struct diagnostics *list = reading->draft->diagnostics;
        diagnose_warning(list,
                         yaml_position_of(value_holding(reading->value, text.data), text.data),
                         "'%.*s' has no final dot, which octoDNS wants; it is read as %s",
                         TEXT_ARGS(text), name_text(name).text);
        diagnose_fix(list,
                     "write '%.*s.' for the outside name, or '%.*s.%s' for a name in this zone",
                     TEXT_ARGS(text), TEXT_ARGS(text), name_text(parser->origin).text);
    }
    return true;
}

static bool parse_tokens(struct draft *draft, uint16_t type, const struct yaml_value *value)
{
    struct problem problem;
    struct rdata_parser parser = {.type = type,
                                  .tokens = BUFFER_ITEMS(&draft->tokens, struct token),
                                  .count = BUFFER_COUNT(&draft->tokens, struct token),
                                  .origin = draft->builder.origin,
                                  .read_name = read_name,
                                  .context = &(struct reading){draft, value},
                                  .out = &draft->rdata,
                                  .problem = &problem};
    draft->builder.failed |= draft->tokens.failed;
    if (rdata_parse(&parser))
        return true;
    hint_for_record(type, text_trim(value->text), &problem);
    const char *bad_token = parser.count ? parser.tokens[parser.bad_token].text.data : NULL;
    diagnose_problem(draft->diagnostics,
                     yaml_position_of(value_holding(value, bad_token), bad_token), &problem);
    return false;
}

static bool add_words(struct draft *draft, struct text text, const struct yaml_value *value)
{
    if (token_split(text, &draft->tokens))
        return true;
    diagnose_error(draft->diagnostics, value->at, "a quote in this value is never closed");
    diagnose_fix(draft->diagnostics, "add the closing \", or write \\\" for a quote itself");
    return false;
}

bool values_read_text(struct draft *draft, uint16_t type, struct text text,
                      const struct yaml_value *value)
{
    draft->tokens.size = 0;
    text = text_trim(text);
    /* The name of a DNS-SD instance may have spaces. */
    if (type == TYPE_PTR && text.length && !strchr("\\\"", text.data[0]))
        buffer_add(&draft->tokens, &(struct token){text, false}, sizeof(struct token));
    else if (!add_words(draft, text, value))
        return false;
    return parse_tokens(draft, type, value);
}

bool values_split_text(struct draft *draft, struct text text, struct position at)
{
    if (text.length + text.length / 255 + 13 > LIMIT_RRSET_BYTES) {
        diagnose_error(draft->diagnostics, at, "a text of %zu bytes does not fit a DNS message",
                       text.length);
        return false;
    }
    struct problem problem;
    if (hint_for_quotes(text, &problem))
        diagnose_as_warning(draft->diagnostics, at, &problem);
    draft->rdata.size = 0;
    do {
        size_t size = MIN_OF(text.length, (size_t)UINT8_MAX);
        buffer_add_u8(&draft->rdata, (uint8_t)size);
        buffer_add(&draft->rdata, text.data, size);
        text = text_from(text, size);
    } while (text.length);
    return true;
}

/* A string in a field of its own is the text itself, so its backslashes must not be escapes. */
static struct text literal(struct draft *draft, struct text text)
{
    if (!text_has(text, '\\'))
        return text;
    char *doubled = arena_alloc(&draft->arena, text.length * 2);
    size_t length = 0;
    for (size_t i = 0; doubled && i < text.length; i++) {
        if (text.data[i] == '\\')
            doubled[length++] = '\\';
        doubled[length++] = text.data[i];
    }
    draft->builder.failed |= !doubled;
    return doubled ? (struct text){doubled, length} : text;
}

static bool add_field(struct draft *draft, enum field_kind kind, const char *key,
                      const struct yaml_value *value)
{
    if (!yaml_expect(value, YAML_TEXT, key, draft->diagnostics))
        return false;
    if (field_takes_words(kind))
        return add_words(draft, value->text, value);
    struct token token = field_is_text(kind) ? (struct token){literal(draft, value->text), true}
                                             : (struct token){text_trim(value->text), false};
    buffer_add(&draft->tokens, &token, sizeof token);
    return true;
}

bool values_read_fields(struct draft *draft, uint16_t type, const struct yaml_value *map,
                        const char *const *keys, const char *(*defaults)(size_t field))
{
    const struct rrtype *row = rrtype_find(type);
    bool valid = yaml_check_keys(map, keys, draft->diagnostics);
    draft->tokens.size = 0;
    for (size_t i = 0; valid && keys[i]; i++) {
        const struct yaml_value *value = yaml_get(map, keys[i]);
        const char *fallback = defaults ? defaults(i) : NULL;
        if (value) {
            valid = add_field(draft, row->fields[i].kind, keys[i], value);
        } else if (fallback) {
            buffer_add(&draft->tokens, &(struct token){text_of(fallback), false},
                       sizeof(struct token));
        } else if (keys[i + 1]) { /* the parser knows whether the last one is needed */
            diagnose_error(draft->diagnostics, map->at, "the %s record has no %s", row->name,
                           keys[i]);
            diagnose_fix(draft->diagnostics, "add '%s: ...'", keys[i]);
            valid = false;
        }
    }
    return valid && parse_tokens(draft, type, map);
}

void values_field_names(const struct rrtype *type, const char *keys[RRTYPE_MAX_FIELDS + 1])
{
    for (size_t i = 0; i <= RRTYPE_MAX_FIELDS; i++)
        keys[i] = type->fields[i].name;
}

static bool read_map(struct draft *draft, uint16_t type, const struct yaml_value *map)
{
    const struct rrtype *row = rrtype_find(type);
    const struct yaml_value *exact = yaml_get(map, "rdata");
    const char *keys[RRTYPE_MAX_FIELDS + 1] = {"rdata"};
    if (exact || !row || row->fields[0].kind == FIELD_STRINGS) {
        if (!yaml_check_keys(map, keys, draft->diagnostics))
            return false;
        if (!exact)
            return yaml_expect(map, YAML_TEXT, "this value", draft->diagnostics);
        return yaml_expect(exact, YAML_TEXT, "rdata", draft->diagnostics) &&
               values_read_text(draft, type, exact->text, exact);
    }
    values_field_names(row, keys);
    return values_read_fields(draft, type, map, keys, NULL);
}

bool values_read(struct draft *draft, uint16_t type, const struct yaml_value *value)
{
    if (value->kind == YAML_MAP)
        return read_map(draft, type, value);
    if (value->kind != YAML_TEXT || yaml_is_blank(value))
        return yaml_expect(value, YAML_TEXT, rrtype_text(type).text, draft->diagnostics);
    if (type != TYPE_TXT && type != TYPE_SPF)
        return values_read_text(draft, type, value->text, value);
    if (value->text.length > 1 && text_starts_with(value->text, "\"") &&
        text_ends_with(value->text, "\"")) {
        diagnose_warning(draft->diagnostics, value->at, "the inner quotes become part of the text");
        diagnose_fix(draft->diagnostics, "remove them; to give the strings as a master file does, "
                                         "write {rdata: '\"one\" \"two\"'}");
    }
    return values_split_text(draft, value->text, value->at);
}
