/* Lists that are written as the config of another server: dnsmasq, Unbound, or a response policy
 * zone (RPZ). */
#include "policy/list_formats.h"
#include "presentation/name_text.h"

bool list_read_dnsmasq(struct list_reader *reader, struct text value, bool is_address)
{
    struct text word = text_take_word(&value);
    const char *last = memrchr(word.data, '/', word.length);
    if (!last || last == word.data || word.data[0] != '/')
        return false;
    struct text names = text_from(text_before(word, (size_t)(last - word.data)), 1);
    struct text target = text_from(word, names.length + 2);
    /* `#` is the null address after address=, and the usual servers after server=. */
    bool is_exception = !is_address && text_is(target, "#");
    if (target.length && !text_is(target, "#") && !(is_address && list_address_is_nowhere(target)))
        return false;
    bool understood = names.length;
    while (names.length) {
        struct text name = text_take_until(&names, '/');
        bool is_wildcard = text_starts_with(name, "*.");
        understood &=
            list_add_name(reader, text_from(name, is_wildcard ? 2 : text_starts_with(name, ".")),
                          RULE_NESTS | RULE_BELOW | (is_wildcard ? 0 : RULE_SELF) | is_exception);
    }
    return understood;
}

static struct text take_unquoted(struct text *rest)
{
    struct text word = text_take_word(rest);
    word = text_from(word, word.length && strchr("\"'", word.data[0]));
    word.length -= word.length && strchr("\"'", word.data[word.length - 1]);
    return word;
}

/* Steps over a TTL and a class. */
static struct text take_type(struct text *rest)
{
    struct text word;
    do
        word = take_unquoted(rest);
    while (word.length && (is_digit(word.data[0]) || text_is(word, "IN")));
    return word;
}

static bool is_null_address(struct text type, struct text data)
{
    return (text_is(type, "A") || text_is(type, "AAAA")) && list_address_is_nowhere(data);
}

bool list_read_unbound(struct list_reader *reader, struct text value, bool is_data)
{
    static const char *const blocks[] = {
        "always_nxdomain", "always_null", "always_refuse",   "always_deny",
        "always_nodata",   "static",      "refuse",          "deny",
        "redirect",        "inform_deny", "inform_redirect", NULL};
    static const char *const passes[] = {"transparent", "always_transparent", "typetransparent",
                                         NULL};
    value = text_before(value, text_find(value, '#'));
    struct text name = take_unquoted(&value);
    struct text type = take_type(&value);
    if (is_data)
        return is_null_address(type, take_unquoted(&value)) &&
               list_add_name(reader, name, RULE_NESTS | RULE_SELF);
    return (text_is_among(type, blocks) || text_is_among(type, passes)) &&
           list_add_name(reader, name,
                         RULE_NESTS | RULE_SELF | RULE_BELOW | text_is_among(type, passes));
}

/* The owner without the policy zone's own name. False for the apex, and for a trigger that is no
 * name, such as an address. */
static bool add_trigger(struct list_reader *reader, unsigned flags)
{
    static const char *const others[] = {"rpz-ip", "rpz-nsip", "rpz-nsdname", "rpz-client-ip",
                                         NULL};
    uint8_t whole[NAME_SIZE];
    uint8_t name[NAME_SIZE];
    struct problem ignored;
    if (!name_parse(reader->owner, reader->origin, whole, &ignored) ||
        !name_is_below(whole, reader->apex))
        return false;
    name_join(name, whole, name_length(whole) - name_length(reader->apex), NAME_ROOT);
    const uint8_t *last = name_suffix(name, 1);
    bool is_wildcard = name_is_wildcard(name);
    return !text_is_among((struct text){(const char *)last + 1, last[0]}, others) &&
           list_add_name(reader, text_of(name_display(is_wildcard ? name_parent(name) : name).text),
                         flags | RULE_NESTS | (is_wildcard ? RULE_BELOW : RULE_SELF));
}

static bool read_directive(struct list_reader *reader, struct text directive, struct text value)
{
    struct problem ignored;
    uint8_t origin[NAME_SIZE];
    if (!text_is(directive, "$ORIGIN"))
        return text_is(directive, "$TTL");
    if (!name_parse(value, reader->origin, origin, &ignored))
        return false;
    name_copy(reader->origin, origin);
    if (!reader->is_zone || !name_is_within(origin, reader->apex) || !*reader->apex)
        name_copy(reader->apex, origin);
    return true;
}

bool list_read_rpz(struct list_reader *reader, struct text line, bool is_indented)
{
    static const char *const blocks[] = {".", "*.", "rpz-drop.", NULL};
    static const char *const heads[] = {"IN", "NS", "SOA", "CNAME", "A", "AAAA", NULL};
    struct problem ignored;
    line = text_before(line, text_find(line, ';'));
    if (reader->in_parentheses) {
        reader->in_parentheses = !text_has(line, ')');
        return true;
    }
    struct text rest = line;
    struct text first = text_take_word(&rest);
    if (text_starts_with(first, "$"))
        return read_directive(reader, first, text_take_word(&rest));
    /* Stray spaces before an owner do not make it a type. */
    struct text after = rest;
    bool is_type = text_is_among(first, heads) && !text_is_among(text_take_word(&after), heads);
    if (is_indented &&
        (is_type || text_is(first, "IN") || text_to_number(first, UINT32_MAX, &(uint64_t){0})))
        rest = line;
    else
        reader->owner = first;
    struct text type = take_type(&rest);
    struct text data = text_take_word(&rest);
    if (text_is(type, "SOA")) {
        reader->is_zone = true;
        reader->in_parentheses = text_has(line, '(') && !text_has(line, ')');
        return !reader->owner.length ||
               name_parse(reader->owner, reader->origin, reader->apex, &ignored);
    }
    if (text_is(type, "NS"))
        return reader->is_zone;
    bool passes = text_is(type, "CNAME") && text_is(data, "rpz-passthru.");
    return (passes || is_null_address(type, data) ||
            (text_is(type, "CNAME") && text_is_among(data, blocks))) &&
           add_trigger(reader, passes ? RULE_EXCEPTION : 0);
}
