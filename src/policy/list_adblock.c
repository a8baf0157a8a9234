/* Rules in the DNS filtering syntax of AdGuard: [@@]PATTERN[$MODIFIER,...]. */
#include "base/hash.h"
#include "base/limits.h"
#include "policy/list_formats.h"
#include "presentation/idn.h"

static uint64_t add_to_identity(uint64_t identity, struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        identity = hash_mix(identity, ascii_lower((uint8_t)text.data[i]));
    return hash_mix(identity, 0);
}

/* A list may take a name away, but not send it somewhere else. The last is AdGuard's block page. */
static bool rewrites_to_nothing(struct text value)
{
    static const char *const ways[] = {"NXDOMAIN",
                                       "NXDOMAIN;;",
                                       "REFUSED",
                                       "REFUSED;;",
                                       "NOERROR",
                                       "NOERROR;;",
                                       "NOERROR;A;0.0.0.0",
                                       "NOERROR;AAAA;::",
                                       "ad-block.dns.adguard.com",
                                       NULL};
    return text_is_among(value, ways) || list_address_is_nowhere(value);
}

/* Any other modifier is for a browser, and then the whole rule must be ignored. */
static bool read_modifiers(struct text rest, struct block_pattern *pattern, bool *disables)
{
    while (rest.length) {
        struct text whole = text_take_until(&rest, ',');
        struct text value = whole;
        struct text key = text_take_until(&value, '=');
        if (text_is(whole, "badfilter")) {
            *disables = true;
            continue;
        }
        pattern->identity += add_to_identity(0, whole); /* in any order */
        if (text_is(whole, "important"))
            pattern->flags |= RULE_IMPORTANT;
        else if (value.length && text_is(key, "dnstype"))
            pattern->types = value;
        else if (value.length && text_is(key, "client"))
            pattern->clients = value;
        else if (value.length && text_is(key, "denyallow"))
            pattern->spared = value;
        else if (!text_is(whole, "all") &&
                 !(text_is(key, "dnsrewrite") && !(pattern->flags & RULE_EXCEPTION) &&
                   rewrites_to_nothing(value)))
            return false;
    }
    return true;
}

static bool take_start(struct text *text, const char *start)
{
    bool has_it = text_starts_with(*text, start);
    *text = text_from(*text, has_it ? strlen(start) : 0);
    return has_it;
}

static bool take_end(struct text *text, const char *end)
{
    bool has_it = text_ends_with(*text, end);
    text->length -= has_it ? strlen(end) : 0;
    return has_it;
}

static void read_mask(struct text text, struct block_pattern *pattern)
{
    pattern->is_regex = text.length > 2 && text_starts_with(text, "/") && text_ends_with(text, "/");
    if (pattern->is_regex) {
        pattern->mask = text_before(text_from(text, 1), text.length - 2);
        return;
    }
    pattern->start = take_start(&text, "||")  ? START_LABEL
                     : take_start(&text, "|") ? START_NAME
                                              : START_ANYWHERE;
    if (take_start(&text, "://") || take_start(&text, "http://"))
        pattern->start = START_NAME;
    if (text_ends_with(text, "^*"))
        text.length--;
    pattern->ends_name = take_end(&text, "|");
    pattern->ends_name |= take_end(&text, "^");
    pattern->mask = text;
}

/* Only a whole label has a punycode form. */
static void convert_mask(struct block_pattern *pattern, struct name_text *storage)
{
    struct problem ignored;
    if (pattern->is_regex || pattern->start == START_ANYWHERE || !pattern->ends_name ||
        text_is_ascii(pattern->mask))
        return;
    for (struct text rest = pattern->mask; rest.length;) {
        struct text label = text_take_until(&rest, '.');
        if (text_has(label, '*') && !text_is_ascii(label))
            return;
    }
    idn_to_ascii(&pattern->mask, storage, &ignored);
}

/* The flags of a rule that a lookup of its name can find, which takes no time for a query; or 0. */
static unsigned as_name_rule(const struct block_pattern *pattern, struct text *name)
{
    *name = pattern->mask;
    if (pattern->is_regex || pattern->types.length || pattern->clients.length ||
        pattern->spared.length)
        return 0;
    if (!pattern->ends_name)
        return 0;
    if (take_start(name, "*.") || (pattern->start == START_ANYWHERE && take_start(name, ".")))
        return RULE_BELOW;
    return pattern->start == START_LABEL  ? RULE_SELF | RULE_BELOW
           : pattern->start == START_NAME ? RULE_SELF
                                          : 0;
}

/* AdGuard, too, refuses a mask so short that it would match most names by accident. */
static bool is_sound_mask(const struct block_pattern *pattern)
{
    struct text mask = pattern->mask;
    size_t letters = 0;
    for (size_t i = 0; i < mask.length; i++) {
        uint8_t c = ascii_lower((uint8_t)mask.data[i]);
        if (!is_digit((char)c) && (c < 'a' || c > 'z') && (!c || !strchr("-_.*", c)))
            return false;
        letters += c != '*' && c != '.' && !is_digit((char)c);
    }
    bool is_narrowed = pattern->types.length || pattern->clients.length || pattern->spared.length;
    bool is_word = pattern->start == START_ANYWHERE && !pattern->ends_name &&
                   !text_has(mask, '*') &&
                   !text_has(text_before(mask, mask.length - (mask.length > 0)), '.') &&
                   !text_starts_with(mask, "-");
    return is_narrowed ||
           (letters && !is_word && (mask.length > 2 || pattern->start != START_ANYWHERE));
}

bool list_read_adblock(struct list_reader *reader, struct text rule)
{
    struct block_pattern pattern = {.line = reader->line,
                                    .flags = take_start(&rule, "@@") ? RULE_EXCEPTION : 0};
    bool disables = false;
    if (!text_starts_with(rule, "/") && !text_has(rule, '$'))
        rule = text_before(rule, text_find(rule, ';'));
    const char *sign = text_starts_with(rule, "/") && text_ends_with(rule, "/")
                           ? NULL
                           : memrchr(rule.data, '$', rule.length);
    struct text text = text_before(rule, sign ? (size_t)(sign - rule.data) : rule.length);
    pattern.identity = add_to_identity(pattern.flags, text);
    if (rule.length > LIMIT_PATTERN_BYTES ||
        (sign && !read_modifiers(text_from(rule, text.length + 1), &pattern, &disables)))
        return false;
    struct name_text ascii;
    read_mask(text, &pattern);
    convert_mask(&pattern, &ascii);
    struct text name;
    struct name_rule simple;
    unsigned scope = as_name_rule(&pattern, &name);
    bool is_simple = scope && list_name_rule(name, pattern.flags | scope, &simple);
    if (!is_simple && !pattern.is_regex && !is_sound_mask(&pattern))
        return false;
    if (disables) {
        uint64_t identity = is_simple ? name_rule_identity(&simple) : pattern.identity;
        buffer_add(&reader->disabled, &identity, sizeof identity);
        if (list_name_rule(text,
                           RULE_SELF | (pattern.flags ? pattern.flags | RULE_BELOW : RULE_PLAIN),
                           &simple))
            buffer_add(&reader->disabled, &(uint64_t){name_rule_identity(&simple)},
                       sizeof identity);
        return true;
    }
    if (is_simple)
        return list_add_name(reader, name, pattern.flags | scope);
    enum pattern_fate fate = block_patterns_add(&reader->patterns, &pattern);
    reader->is_past_limit = fate == PATTERN_PAST_LIMIT;
    return fate == PATTERN_ADDED;
}
