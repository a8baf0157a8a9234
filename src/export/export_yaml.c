#include <string.h>

#include "base/address.h"
#include "dns/protocol.h"
#include "export/export.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"

struct export
{
    const struct zone *zone;
    struct buffer *out;
    struct buffer text; /* scratch */
    uint32_t ttl;
};

/* Plain only where hearth and any other reader of YAML both take it for text. */
static bool may_be_plain(struct text text)
{
    bool flag;
    uint8_t bytes[4];
    for (size_t i = 0; i < text.length; i++) {
        uint8_t c = ascii_lower((uint8_t)text.data[i]);
        if ((c < 'a' || c > 'z') && c != '_' && !is_digit((char)c) && (!i || !strchr(".- =/+", c)))
            return false;
    }
    return text.length && text.data[text.length - 1] != ' ' && !text_to_bool(text, &flag) &&
           !text_is(text, "null") &&
           (!is_digit(text.data[0]) || text_has(text, ' ') || ipv4_parse(text, bytes));
}

/* Writes and empties the scratch text. */
static void add_scalar(struct export *export)
{
    struct text text = {buffer_text(&export->text), export->text.size};
    bool quoted = !may_be_plain(text);
    buffer_add(export->out, "'", quoted);
    for (size_t i = 0; i < text.length; i++)
        buffer_add(export->out, text.data[i] == '\'' ? "''" : &text.data[i],
                   text.data[i] == '\'' ? 2 : 1);
    buffer_add(export->out, "'", quoted);
    export->text.size = 0;
}

/* The native format takes a colon or a comma in a name for a mistake, unless it is escaped. */
static void add_name(struct export *export, const uint8_t *name, bool with_dot)
{
    struct name_text text = with_dot ? name_text(name) : name_display(name);
    for (const char *at = text.text; *at; at++) {
        buffer_add(&export->text, "\\", *at == ':' || *at == ',');
        buffer_add(&export->text, at, 1);
    }
    add_scalar(export);
}

static void add_owner(struct export *export, const struct zone_node *node)
{
    const uint8_t *origin = zone_origin(export->zone);
    uint8_t relative[NAME_SIZE];
    name_join(relative, node->name, node->name_length - name_length(origin), NAME_ROOT);
    if (node == export->zone->apex)
        buffer_add_text(export->out, "'@'");
    else if (name_is_within(relative, origin))
        add_name(export, node->name, true);
    else
        add_name(export, relative, false);
}

/* True, with the text in the scratch, if splitting that gives these very strings. */
static bool join_text(struct export *export, struct rdata rdata)
{
    bool same = rdata.size > 0;
    for (size_t at = 0; same && at < rdata.size; at += rdata.data[at] + 1U) {
        size_t size = rdata.data[at];
        same =
            at + size + 1 == rdata.size ? size || !at : size == UINT8_MAX && at + size < rdata.size;
        for (size_t i = at + 1; same && i <= at + size; i++)
            same = rdata.data[i] >= ' ' && rdata.data[i] <= '~' && (i > 1 || rdata.data[i] != '"');
        buffer_add(&export->text, rdata.data + at + 1, same ? size : 0);
    }
    export->text.size *= same;
    return same;
}

static bool is_odd(const uint8_t *name)
{
    uint8_t address[4];
    return strpbrk(name_text(name).text, ":,") ||
           ipv4_parse(text_of(name_display(name).text), address);
}

static bool has_odd_name(uint16_t type, struct rdata rdata)
{
    const struct rrtype *row = rdata_has_text(type, rdata) ? rrtype_find(type) : NULL;
    struct cursor cursor = cursor_over(rdata.data, rdata.size);
    for (const struct field *field = row ? row->fields : NULL; field && field->kind; field++) {
        struct rdata value = rdata_take_field(&cursor, field->kind);
        if (field->kind == FIELD_HOST_IDENTITY && value.size >= 4) {
            /* The names of rendezvous servers follow the tag and the key. */
            struct cursor names = cursor_over(value.data, value.size);
            cursor_take(&names, 4U + value.data[0] + load_u16(value.data + 2));
            for (const uint8_t *name; cursor_left(&names) && (name = cursor_plain_name(&names));)
                if (is_odd(name))
                    return true;
        }
        if (field_is_name(field->kind) && is_odd(value.data))
            return true;
    }
    return false;
}

static void add_value(struct export *export, uint16_t type, struct rdata rdata)
{
    bool is_text = type == TYPE_TXT || type == TYPE_SPF;
    if (is_text && join_text(export, rdata)) {
        add_scalar(export);
        return;
    }
    if (has_odd_name(type, rdata))
        rdata_print_generic(&export->text, rdata);
    else
        rdata_print(&export->text, type, rdata);
    buffer_add_text(export->out, is_text ? "{rdata: " : "");
    add_scalar(export);
    buffer_add_text(export->out, is_text ? "}" : "");
}

static void add_values(struct export *export, struct rrset set, const char *indent)
{
    bool several = rrset_count(set) > 1;
    for (struct rdata rdata; rrset_next(&set, &rdata);) {
        buffer_printf(export->out, several ? "\n%s- " : " ", indent);
        add_value(export, set.type, rdata);
    }
    buffer_add_u8(export->out, '\n');
}

static bool next_written(const struct export *export, struct set_walk *walk)
{
    while (set_walk_next(walk)) {
        bool implied = walk->set.type == TYPE_SOA
                           ? export->zone->options.generated_serial
                           : !walk->header->line && walk->set.ttl == export->ttl;
        if (!implied)
            return true;
    }
    return false;
}

static void add_addresses(struct export *export, const struct zone_node *node, size_t count)
{
    const char *before = count > 1 ? " [" : " ";
    for (struct set_walk walk = node_sets(node); next_written(export, &walk);) {
        for (struct rdata rdata; rrset_next(&walk.set, &rdata); before = ", ") {
            buffer_add_text(export->out, before);
            add_value(export, walk.set.type, rdata);
        }
    }
    buffer_add_text(export->out, count > 1 ? "]\n" : "\n");
}

static void add_node(struct export *export, const struct zone_node *node)
{
    struct buffer *out = export->out;
    size_t count = 0;
    bool only_addresses = true;
    bool needs_long_form = false;
    struct rrset last = {0};
    for (struct set_walk walk = node_sets(node); next_written(export, &walk); last = walk.set) {
        needs_long_form |= count && (walk.set.ttl != last.ttl || walk.set.type == last.type);
        only_addresses &=
            (walk.set.type == TYPE_A || walk.set.type == TYPE_AAAA) && walk.set.ttl == export->ttl;
        count += rrset_count(walk.set);
    }
    if (!count)
        return;
    buffer_add_text(out, "  ");
    add_owner(export, node);
    buffer_add_text(out, only_addresses ? ":" : ":\n");
    if (only_addresses) {
        add_addresses(export, node, count);
        return;
    }
    for (struct set_walk walk = node_sets(node); next_written(export, &walk);) {
        buffer_add_text(out, needs_long_form ? "    - " : "    ");
        buffer_add_text(&export->text, rrtype_text(walk.set.type).text);
        add_scalar(export);
        buffer_add_u8(out, ':');
        add_values(export, walk.set, needs_long_form ? "        " : "      ");
        if (needs_long_form && walk.set.ttl != export->ttl)
            buffer_printf(out, "      ttl: %u\n", walk.set.ttl);
    }
    if (!needs_long_form && last.ttl != export->ttl)
        buffer_printf(out, "    ttl: %u\n", last.ttl);
}

/* The TTL that most sets have, if one has the majority. A generated SOA can only have the default.
 */
static uint32_t choose_default_ttl(const struct zone *zone)
{
    uint32_t ttl = zone->soa.ttl;
    size_t lead = 0;
    for (const struct zone_node *node = NULL;
         !zone->options.generated_serial && (node = zone_next_node(zone, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            ttl = lead ? ttl : walk.set.ttl;
            lead = walk.set.ttl == ttl ? lead + 1 : lead - 1;
        }
    }
    return ttl;
}

static void add_soa_settings(struct export *export)
{
    struct set_walk walk = node_sets(export->zone->apex);
    while (set_walk_next(&walk) && walk.set.type != TYPE_SOA) {
    }
    if (!export->zone->options.generated_serial || !walk.header || !walk.header->line)
        return;
    struct rdata soa = rrset_first(walk.set);

    buffer_add_text(export->out, "soa:\n  primary: ");
    add_name(export, soa.data, true);
    buffer_add_text(export->out, "\n  contact: ");
    add_name(export, soa.data + name_length(soa.data), true);
    buffer_printf(export->out, "\n  refresh: %u\n  retry: %u\n  expire: %u\n  minimum: %u\n",
                  soa_refresh(soa), soa_retry(soa), soa_expire(soa), soa_minimum(soa));
}

void export_yaml(const struct zone *zone, struct buffer *out)
{
    struct export export = {.zone = zone, .out = out, .ttl = choose_default_ttl(zone)};
    buffer_add_text(out, "zone: ");
    add_name(&export, zone_origin(zone), false);
    buffer_printf(out, "\nttl: %u\n", export.ttl);
    if (zone->options.reverse != REVERSE_PRIVATE)
        buffer_printf(out, "reverse: %s\n", zone->options.reverse == REVERSE_ALL ? "all" : "false");
    if (zone->options.overlay)
        buffer_printf(out, "overlay: %s\n",
                      zone->options.overlay == OVERLAY_TYPES ? "types" : "true");
    if (*zone->options.prefix)
        buffer_printf(out, "prefix: '%s'\n", zone->options.prefix);
    add_soa_settings(&export);
    buffer_add_text(out, "records:\n");
    size_t start = out->size;
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));)
        add_node(&export, node);
    if (out->size == start)
        buffer_add_text(out, "  {}\n");
    out->failed |= export.text.failed;
    buffer_free(&export.text);
}
