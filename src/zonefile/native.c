#include "zonefile/native.h"

#include <ctype.h>

#include "dns/protocol.h"
#include "presentation/name_text.h"
#include "zonefile/native_records.h"
#include "zonefile/values.h"

enum key {
    KEY_ZONE,
    KEY_TTL,
    KEY_SOA,
    KEY_RECORDS,
    KEY_REVERSE,
    KEY_OVERLAY,
    KEY_PREFIX,
    KEY_COUNT
};
static const char *const keys[] = {"zone",    "ttl",     "soa",    "records",
                                   "reverse", "overlay", "prefix", NULL};

struct native {
    struct draft *draft;
    bool settings_came_late; /* after the records, which were read under other ones */
    const struct yaml_value *given[KEY_COUNT];
    const struct yaml_value *soa;
};

static void read_zone_name(struct native *native, const struct yaml_value *value)
{
    struct draft *draft = native->draft;
    struct problem problem;
    uint8_t origin[NAME_SIZE];
    if (!yaml_expect(value, YAML_TEXT, "zone", draft->diagnostics))
        return;
    if (!zonefile_parse_origin(value->text, origin, &problem)) {
        diagnose_problem(draft->diagnostics, value->at, &problem);
        return;
    }
    draft_declare_origin(draft, origin, value->at);
    native->settings_came_late |=
        native->given[KEY_RECORDS] &&
        (!draft->begun || !name_equal(draft->builder.origin, draft->result->origin));
}

static void read_reverse(struct draft *draft, const struct yaml_value *value)
{
    bool wanted;
    if (text_is(text_trim(value->text), "all"))
        draft->options.reverse = REVERSE_ALL;
    else if (yaml_to_bool(value, "reverse", &wanted, draft->diagnostics))
        draft->options.reverse = wanted ? REVERSE_PRIVATE : REVERSE_NONE;
    else
        diagnose_fix(draft->diagnostics, "or write 'all', for public addresses too");
}

static void read_overlay(struct draft *draft, const struct yaml_value *value)
{
    bool wanted;
    if (text_is(text_trim(value->text), "types"))
        draft->options.overlay = OVERLAY_TYPES;
    else if (yaml_to_bool(value, "overlay", &wanted, draft->diagnostics))
        draft->options.overlay = wanted ? OVERLAY_NAMES : OVERLAY_NONE;
    else
        diagnose_fix(draft->diagnostics,
                     "or write 'types', to leave a name's other types to the outside");
}

static void read_prefix(struct draft *draft, const struct yaml_value *value)
{
    char *name = draft->options.prefix;
    if (!yaml_expect(value, YAML_TEXT, "prefix", draft->diagnostics))
        return;
    bool is_name =
        text_to_string(text_trim(value->text), name, sizeof draft->options.prefix) && *name;
    for (size_t i = 0; is_name && name[i]; i++)
        is_name = isgraph((uint8_t)name[i]) && !strchr("/:'\"", name[i]);
    if (is_name)
        return;
    diagnose_error(draft->diagnostics, value->at, "this is not the name of an interface");
    diagnose_fix(draft->diagnostics,
                 "name the one whose IPv6 prefix the zone follows, as in 'prefix: eth0'");
}

static void read_setting(struct native *native, enum key key, const struct yaml_value *value)
{
    struct draft *draft = native->draft;
    uint32_t ttl_before = draft->ttl;
    switch (key) {
    case KEY_ZONE:
        read_zone_name(native, value);
        break;
    case KEY_TTL:
        yaml_to_duration(value, "ttl", &draft->ttl, draft->diagnostics);
        native->settings_came_late |= native->given[KEY_RECORDS] && draft->ttl != ttl_before;
        break;
    case KEY_REVERSE:
        read_reverse(draft, value);
        break;
    case KEY_PREFIX:
        read_prefix(draft, value);
        break;
    case KEY_OVERLAY:
        read_overlay(draft, value);
        break;
    default:
        if (yaml_expect(value, YAML_MAP, "soa", draft->diagnostics))
            native->soa = value;
    }
}

/* Fields that are left out are those that a generated record would have. */
static void read_soa(struct draft *draft, const struct yaml_value *map)
{
    const char *fields[RRTYPE_MAX_FIELDS + 1];
    values_field_names(rrtype_find(TYPE_SOA), fields);
    if (!values_read_fields(draft, TYPE_SOA, map, fields, draft_soa_default))
        return;
    if (!yaml_get(map, "primary"))
        draft_choose_primary(draft);
    draft->options.generated_serial = !yaml_get(map, "serial");
    draft_add(draft, 0, TYPE_SOA, draft->ttl, map->at);
}

static bool is_config_key(struct text key)
{
    static const char *const config_keys[] = {
        "listen",     "zones",          "resolver", "state",    "block",  "views", "hosts",
        "keys",       "watch",          "workers",  "user",     "http",   "log",   "cache",
        "rate-limit", "multi-question", "http-key", "transfer", "follow", "tls",   "proxies",
        NULL};
    return text_is_among(key, config_keys);
}

static void read_entry(struct native *native, struct yaml_walk *root)
{
    struct draft *draft = native->draft;
    /* A home for anchors, as in Docker Compose. */
    if (text_starts_with(root->key->text, "x-"))
        return;
    if (!native->given[KEY_RECORDS] && is_config_key(root->key->text)) {
        diagnose_error(draft->diagnostics, root->key->at,
                       "'%.*s' is a key of the config, but this file is read as a zone",
                       TEXT_ARGS(root->key->text));
        diagnose_fix(draft->diagnostics, "to check a config, run 'hearth check -c %s'",
                     root->key->at.source->path);
        return;
    }
    int key = yaml_match_key(root->key, keys, draft->diagnostics);
    if (key < 0) {
        if (native->given[KEY_RECORDS])
            diagnose_fix(draft->diagnostics,
                         "if it is a name in the zone, indent it under 'records:'");
        return;
    }
    if (native->given[key]) {
        if (!root->merged)
            yaml_report_repeat(root->key, native->given[key]->at, draft->diagnostics);
        return;
    }
    native->given[key] = root->key;
    struct yaml_walk records;
    const struct yaml_value *value;
    if (key == KEY_RECORDS && yaml_enter(root, &records)) {
        draft->result->lacks_records = yaml_is_blank(&records.head);
        draft_begin(draft);
        native_read_records(draft, &records);
    } else if (key != KEY_RECORDS && (value = yaml_value(root))) {
        read_setting(native, (enum key)key, value);
    }
}

static void read_document(struct yaml_walk *root, struct diagnostics *list, void *context)
{
    struct native *native = context;
    struct draft *draft = native->draft;
    *native = (struct native){.draft = draft};
    draft->diagnostics = list;
    draft->options = (struct zone_options){.reverse = REVERSE_PRIVATE};
    draft->begun = false;
    draft->result->lacks_records = true;
    if (!yaml_expect(&root->head, YAML_MAP, "a zone file", list)) {
        diagnose_fix(
            list, "start with 'zone: home.arpa', then 'records:' with the names indented below it");
        return;
    }
    root->keep = true;
    while (yaml_next(root))
        read_entry(native, root);
    draft->cut_short = yaml_was_cut_short(root);
    if (!native->given[KEY_RECORDS] && !draft->cut_short)
        draft_begin(draft);
    if (native->soa && draft->begun)
        read_soa(draft, native->soa);
}

void native_read(struct draft *draft)
{
    struct diagnostics *list = draft->diagnostics;
    struct diagnostics found = {.colour = list->colour};
    struct native native = {.draft = draft};

    yaml_read(draft_source(draft, 0), read_document, &native, &found);
    if (native.settings_came_late) {
        diagnostics_free(&found);
        yaml_read(draft_source(draft, 0), read_document, &native, &found);
    }
    draft->diagnostics = list;
    diagnostics_merge(list, &found);
}
