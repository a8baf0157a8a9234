#include "zonefile/octodns.h"

#include "zonefile/names.h"
#include "zonefile/octodns_files.h"
#include "zonefile/octodns_values.h"

static bool has_option(const struct yaml_value *record, const char *name)
{
    const struct yaml_value *options = yaml_get(record, "octodns");
    const struct yaml_value *option = options ? yaml_get(options, name) : NULL;
    bool value;
    return option && text_to_bool(text_trim(option->text), &value) && value;
}

/* octoDNS passes over keys that it does not know, so only a likely typo is worth a word. */
static void review_keys(struct draft *draft, const struct yaml_value *record)
{
    static const char *const known[] = {"type", "ttl", "value", "values", "octodns"};
    for (const struct yaml_item *item = record->items; item; item = item->next) {
        struct text key = item->key->text;
        struct nearest nearest = {.typed = key};
        for (size_t i = 0; i < COUNT_OF(known); i++)
            nearest_offer(&nearest, known[i]);
        if (text_is(key, "dynamic") || text_is(key, "geo")) {
            diagnose_warning(draft->diagnostics, item->key->at,
                             "%.*s rules cannot be served; every client gets the default values",
                             TEXT_ARGS(key));
        } else if (nearest.word && nearest.distance) {
            diagnose_warning(draft->diagnostics, item->key->at, "unknown key '%.*s' is ignored",
                             TEXT_ARGS(key));
            diagnose_fix(draft->diagnostics, "did you mean '%s'?", nearest.word);
        }
    }
}

static bool can_serve(struct draft *draft, const struct yaml_value *record,
                      const struct yaml_value *type)
{
    struct text name = text_trim(type->text);
    if (has_option(record, "ignored")) {
        diagnose_warning(draft->diagnostics, record->at,
                         "this record is marked 'ignored', and is left out");
    } else if (text_is(name, "ALIAS") || text_is(name, "URLFWD") || text_has(name, '/')) {
        diagnose_warning(draft->diagnostics, type->at,
                         "%.*s is a provider's feature and no DNS record, so it is left out",
                         TEXT_ARGS(name));
        diagnose_fix(draft->diagnostics, "give the name A and AAAA records instead");
    } else {
        return !draft_skips_type(draft, name, false, type->at);
    }
    return false;
}

/* What octoDNS lets pass and DNS cannot serve costs the value, not the zone. */
static void add_value(struct draft *draft, uint32_t owner, uint16_t type, uint32_t ttl,
                      const struct yaml_value *value)
{
    struct diagnostics *list = draft->diagnostics;
    struct diagnostics found = {.colour = list->colour};
    const char *why = NULL;
    if (value->kind == YAML_TEXT && !value->quoted &&
        (text_is(value->text, "null") || text_is(value->text, "~"))) {
        why = "it is null";
    } else if (draft->lenient && rrtype_has(type, RRTYPE_SINGLETON) &&
               builder_find(&draft->builder, owner, type)) {
        why = "the name can have only one of this type";
    } else {
        draft->diagnostics = draft->lenient ? &found : list;
        if (octodns_read_value(draft, type, value))
            draft_add(draft, owner, type, ttl, value->at);
        draft->diagnostics = list;
        why = found.errors ? "it is not valid; without 'lenient', hearth says why" : NULL;
    }
    if (why) {
        diagnostics_free(&found);
        diagnose_warning(list, value->at, "this %s value is left out: %s", rrtype_text(type).text,
                         why);
    } else if (found.warnings) {
        diagnostics_merge(list, &found);
    }
}

static void read_record(struct draft *draft, uint32_t owner, const struct yaml_value *record)
{
    struct diagnostics *list = draft->diagnostics;
    if (!yaml_expect(record, YAML_MAP, "an octoDNS record", list))
        return;
    const struct yaml_value *type_name = yaml_get(record, "type");
    const struct yaml_value *ttl_text = yaml_get(record, "ttl");
    const struct yaml_value *values =
        yaml_get(record, yaml_get(record, "values") ? "values" : "value");
    uint32_t ttl = draft->ttl;
    uint16_t type;
    review_keys(draft, record);
    if (type_name && !can_serve(draft, record, type_name))
        return;
    if (!type_name || !values) {
        diagnose_error(list, record->at, "the record has no %s", type_name ? "value" : "type");
        diagnose_fix(list, "an octoDNS record has 'type', and 'value' or 'values'");
        return;
    }
    if (ttl_text)
        yaml_to_duration(ttl_text, "ttl", &ttl, list);
    if (!draft_parse_type(draft, text_trim(type_name->text), type_name->at, &type))
        return;
    draft->lenient = has_option(record, "lenient");
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(values, &single); item; item = item->next)
        add_value(draft, owner, type, ttl, item->value);
}

static bool is_alias(const struct yaml_value *record)
{
    const struct yaml_value *type = yaml_get(record, "type");
    return type && text_is(text_trim(type->text), "CNAME") && !has_option(record, "ignored");
}

/* With `lenient`, octoDNS passes on a CNAME beside other data, which DNS cannot serve. */
static void read_name(struct draft *draft, uint32_t owner, const struct yaml_value *value)
{
    struct yaml_item single;
    const struct yaml_item *first = yaml_as_list(value, &single);
    bool has_alias = false;
    bool is_lenient = false;
    for (const struct yaml_item *item = first; item; item = item->next) {
        has_alias |= is_alias(item->value);
        is_lenient |= has_option(item->value, "lenient");
    }
    for (const struct yaml_item *item = first; item; item = item->next) {
        if (has_alias && is_lenient && is_alias(item->value) == !owner) {
            diagnose_warning(draft->diagnostics, item->value->at,
                             owner ? "the name has a CNAME, so this record is left out"
                                   : "a CNAME cannot be at the zone's apex, so it is left out");
            diagnose_fix(draft->diagnostics, "replace the CNAME by its target's addresses");
        } else {
            read_record(draft, owner, item->value);
        }
    }
}

static void read_document(struct yaml_walk *root, struct diagnostics *list, void *context)
{
    struct octodns_files *files = context;
    struct draft *draft = files->draft;
    draft->diagnostics = list;
    if ((!files->is_split && !draft_begin(draft)) || yaml_is_blank(&root->head) ||
        !yaml_expect(&root->head, YAML_MAP, "a zone file", list))
        return;
    while (yaml_next(root)) {
        uint32_t owner;
        const struct yaml_value *value = names_read_entry(draft, root, &owner);
        draft->result->lacks_records = false;
        if (value)
            read_name(draft, owner, value);
    }
    draft->cut_short |= yaml_was_cut_short(root);
}

static void read_file(struct octodns_files *files, struct source *source)
{
    struct diagnostics *list = files->draft->diagnostics;
    yaml_read_with_includes(source, read_document, octodns_open_included, files, list);
    files->draft->diagnostics = list;
}

void octodns_read(struct draft *draft)
{
    struct octodns_files files = {.draft = draft};
    draft->result->lacks_records = true;
    read_file(&files, draft_source(draft, 0));
}

void octodns_read_split(struct draft *draft)
{
    struct octodns_files files = {.draft = draft, .is_split = true};
    draft->result->lacks_records = true;
    if (!draft_begin(draft))
        return;
    size_t count = octodns_open_split(&files);
    for (size_t i = 1; i <= count; i++) {
        struct source *source = draft_source(draft, i);
        read_file(&files, source);
        if (!text_trim(source_text(source)).length) {
            draft->result->has_empty_part = true;
            diagnose_warning(draft->diagnostics, (struct position){.source = source},
                             "the file is empty");
            diagnose_fix(draft->diagnostics, "delete it; until then the zone cannot lose records");
        }
    }
}
