#include "zonefile/native_records.h"

#include "base/address.h"
#include "dns/protocol.h"
#include "zonefile/hints.h"
#include "zonefile/names.h"
#include "zonefile/values.h"

static void read_values(struct draft *draft, uint32_t owner, uint16_t type, uint32_t ttl,
                        const struct yaml_value *values)
{
    struct yaml_item single;
    const struct yaml_item *item = yaml_as_list(values, &single);
    if (!item)
        diagnose_error(draft->diagnostics, values->at, "the list of %s records is empty",
                       rrtype_text(type).text);
    for (; item; item = item->next)
        if (values_read(draft, type, item->value))
            draft_add(draft, owner, type, ttl, item->value->at);
}

static void read_address(struct draft *draft, uint32_t owner, const struct yaml_value *value)
{
    struct text text = text_trim(value->text);
    struct place place = draft_place(draft, value->at);
    uint8_t bytes[16];
    if (ipv4_parse(text, bytes)) {
        builder_add(&draft->builder, owner, TYPE_A, draft->ttl, (struct rdata){bytes, 4}, place);
    } else if (ipv6_parse(text, bytes)) {
        builder_add(&draft->builder, owner, TYPE_AAAA, draft->ttl, (struct rdata){bytes, 16},
                    place);
    } else {
        struct problem problem;
        hint_for_bare_value(text, &problem);
        diagnose_problem(draft->diagnostics, value->at, &problem);
    }
}

static uint32_t read_ttl(struct draft *draft, const struct yaml_value *map)
{
    const struct yaml_value *value = yaml_get(map, "ttl");
    uint32_t ttl = draft->ttl;
    if (value)
        yaml_to_duration(value, "ttl", &ttl, draft->diagnostics);
    return ttl;
}

static void report_no_records(struct draft *draft, struct position at)
{
    diagnose_error(draft->diagnostics, at, "this name has no records");
    diagnose_fix(draft->diagnostics, "give it an address, or a record such as {CNAME: nas}; lines "
                                     "that belong to it are indented further");
}

/* As in {ip: 192.168.1.5}, where the nearest type would be no help. */
static bool hint_for_key(const struct yaml_item *item, struct problem *problem)
{
    static const char *const aliases[] = {"alias", "target", "host", "to", NULL};
    struct yaml_item single;
    const struct yaml_item *first = yaml_as_list(item->value, &single);
    struct text value = first ? text_trim(first->value->text) : text_of("");
    uint8_t bytes[16];
    const char *meant = ipv4_parse(value, bytes) ? "A" : ipv6_parse(value, bytes) ? "AAAA" : NULL;
    if (!meant && text_is_among(item->key->text, aliases))
        meant = "CNAME";
    if (!meant)
        return false;
    problem_describe(problem, "unknown record type '%.*s'", TEXT_ARGS(item->key->text));
    problem_suggest(problem, "did you mean '%s'? Write {%s: \"%.*s\"}%s", meant, meant,
                    TEXT_ARGS(value), *meant == 'A' ? ", or the address alone" : "");
    return true;
}

/* {A: ..., MX: ..., ttl: ...} */
static void read_short_form(struct draft *draft, uint32_t owner, const struct yaml_value *map,
                            bool named)
{
    uint32_t ttl = read_ttl(draft, map);
    bool has_records = false;
    for (const struct yaml_item *item = map->items; item; item = item->next) {
        struct text key = item->key->text;
        struct problem problem;
        uint16_t type;
        if (text_is(key, "ttl") || (named && text_is(key, "name")))
            continue;
        has_records = true;
        if (hint_for_missing_space(key, &problem) ||
            (!rrtype_parse(key, &type) && hint_for_key(item, &problem)))
            diagnose_problem(draft->diagnostics, item->key->at, &problem);
        else if (draft_parse_type(draft, key, item->key->at, &type))
            read_values(draft, owner, type, ttl, item->value);
    }
    if (!has_records)
        report_no_records(draft, map->at);
}

/* {type: ..., value: ..., ttl: ...} */
static void read_long_form(struct draft *draft, uint32_t owner, const struct yaml_value *map,
                           bool named)
{
    static const char *const keys[] = {"name", "type", "value", "values", "ttl", NULL};
    struct diagnostics *list = draft->diagnostics;
    const struct yaml_value *type_name = yaml_get(map, "type");
    const struct yaml_value *value = yaml_get(map, "value");
    const struct yaml_value *values = yaml_get(map, "values");
    uint32_t ttl = read_ttl(draft, map);
    uint16_t type;
    if (!yaml_check_keys(map, keys + !named, list))
        return;
    if (!type_name || !value == !values) {
        diagnose_error(list, map->at, "the record has %s",
                       !type_name ? "no type"
                       : value    ? "both 'value' and 'values'"
                                  : "no value");
        diagnose_fix(list, "write {type: A, value: 192.168.1.10}, or values: [...] for several");
    } else if (yaml_expect(type_name, YAML_TEXT, "type", list) &&
               draft_parse_type(draft, text_trim(type_name->text), type_name->at, &type)) {
        read_values(draft, owner, type, ttl, value ? value : values);
    }
}

static void read_map(struct draft *draft, uint32_t owner, const struct yaml_value *map, bool named)
{
    if (yaml_get(map, "type") || yaml_get(map, "value") || yaml_get(map, "values"))
        read_long_form(draft, owner, map, named);
    else
        read_short_form(draft, owner, map, named);
}

/* name: records */
static void read_name_entry(struct draft *draft, struct yaml_walk *walk)
{
    uint32_t owner;
    const struct yaml_value *value = names_read_entry(draft, walk, &owner);
    if (!value)
        return;
    struct yaml_item single;
    const struct yaml_item *item = yaml_as_list(value, &single);
    if (!item)
        report_no_records(draft, walk->key->at);
    for (; item; item = item->next) {
        if (yaml_is_blank(item->value))
            report_no_records(draft, walk->key->at);
        else if (item->value->kind == YAML_MAP)
            read_map(draft, owner, item->value, false);
        else if (yaml_expect(item->value, YAML_TEXT, "a record", draft->diagnostics))
            read_address(draft, owner, item->value);
    }
}

/* - {name: ..., type: ..., value: ...} */
static void read_list_entry(struct draft *draft, const struct yaml_value *value)
{
    if (!value || !yaml_expect(value, YAML_MAP, "a record in the list", draft->diagnostics))
        return;
    const struct yaml_value *name = yaml_get(value, "name");
    uint8_t owner[NAME_SIZE];
    if (!name) {
        diagnose_error(draft->diagnostics, value->at, "the record has no name");
        diagnose_fix(
            draft->diagnostics,
            "add 'name: ...' (\"@\" is the zone itself), or drop the dash and write name: value");
    } else if (yaml_expect(name, YAML_TEXT, "name", draft->diagnostics) &&
               names_read_owner(draft, name, owner)) {
        read_map(draft, builder_owner(&draft->builder, owner), value, true);
    }
}

void native_read_records(struct draft *draft, struct yaml_walk *records)
{
    if (records->head.kind == YAML_TEXT && !yaml_is_blank(&records->head)) {
        yaml_expect(&records->head, YAML_MAP, "records", draft->diagnostics);
        diagnose_fix(draft->diagnostics,
                     "write one 'name: value' on each line, with a space after the colon");
    }
    while (yaml_next(records)) {
        if (!draft->begun)
            continue;
        if (records->key)
            read_name_entry(draft, records);
        else
            read_list_entry(draft, yaml_value(records));
    }
}
