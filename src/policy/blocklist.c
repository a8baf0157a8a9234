#include "policy/blocklist.h"

#include <stdlib.h>

#include "base/address.h"
#include "base/hash.h"
#include "base/pages.h"
#include "presentation/idn.h"

struct reading {
    struct buffer rules;
    uint32_t line;
};

static struct block_rule rule_for(const uint8_t *name, size_t length)
{
    uint64_t hash = hash_more(0, name, length);
    return (struct block_rule){.hash = {(uint32_t)hash, (uint32_t)(hash >> 32)}};
}

static size_t slot_of(const struct blocklist *list, const struct block_rule *wanted)
{
    size_t slot = (size_t)((uint64_t)wanted->hash[1] * list->capacity >> 32);
    while (list->rules[slot].line &&
           memcmp(list->rules[slot].hash, wanted->hash, sizeof wanted->hash) != 0)
        slot = slot + 1 < list->capacity ? slot + 1 : 0;
    return slot;
}

const struct block_rule *blocklist_find(const struct blocklist *list, const uint8_t *name)
{
    struct block_rule wanted = rule_for(name, name_length(name));
    const struct block_rule *rule = &list->rules[slot_of(list, &wanted)];
    return rule->line ? rule : NULL;
}

/* Returns the name's length, or 0. No address is a name. */
static size_t to_wire(struct text text, uint8_t name[NAME_SIZE])
{
    size_t label = 0;
    bool is_number = true;
    text.length -= text.length && text.data[text.length - 1] == '.';
    if (text.length + 2 > NAME_SIZE)
        return 0;
    for (size_t i = 0; i <= text.length; i++) {
        uint8_t c = i < text.length ? ascii_lower((uint8_t)text.data[i]) : '.';
        if (c == '.' && i > label && i - label <= LABEL_SIZE) {
            name[label] = (uint8_t)(i - label);
            label = i + 1;
        } else if ((c >= 'a' && c <= 'z') || c == '-' || c == '_') {
            is_number = false;
        } else if (!is_digit((char)c)) {
            return 0;
        }
        name[i + 1] = c;
    }
    name[text.length + 1] = 0;
    return is_number ? 0 : text.length + 2;
}

static bool add_name(struct reading *reading, struct text text, bool is_exception)
{
    uint8_t name[NAME_SIZE];
    struct name_text ascii;
    struct problem ignored;
    size_t length = to_wire(text, name);
    if (!length && idn_to_ascii(&text, &ascii, &ignored))
        length = to_wire(text, name);
    if (!length)
        return false;
    struct block_rule rule = rule_for(name, length);
    rule.line = reading->line & INT32_MAX;
    rule.is_exception = is_exception;
    buffer_add(&reading->rules, &rule, sizeof rule);
    return true;
}

/* Every hosts file starts with these, and means nothing by them. */
static bool is_boilerplate(struct text name)
{
    return !text_has(name, '.') || text_is(name, "localhost.localdomain") ||
           text_is(name, "0.0.0.0");
}

static bool read_hosts_line(struct reading *reading, struct text first, struct text rest)
{
    bool is_nowhere = text_is(first, "0.0.0.0") || text_is(first, "127.0.0.1") ||
                      text_is(first, "0") || text_is(first, "::") || text_is(first, "::1");
    struct address address;
    bool understood =
        is_nowhere || address_parse(text_before(first, text_find(first, '%')), 0, &address);
    for (rest = text_trim(text_before(rest, text_find(rest, '#'))); understood && rest.length;) {
        struct text name = text_take_word(&rest);
        understood = is_boilerplate(name) || (is_nowhere && add_name(reading, name, false));
    }
    return understood;
}

/* Any other modifier makes a rule apply to only some requests, which DNS cannot tell apart. */
static bool read_adblock_rule(struct reading *reading, struct text rule, bool is_exception)
{
    struct text name = text_before(rule, text_find(rule, '^'));
    struct text ending = text_from(rule, name.length);
    return (text_is(ending, "^") || text_is(ending, "^|") || text_is(ending, "^$important") ||
            text_is(ending, "^$all")) &&
           add_name(reading, text_from(name, text_starts_with(name, "*.") ? 2 : 0), is_exception);
}

static bool read_line(struct reading *reading, struct text line)
{
    if (!line.length || strchr("#!;", line.data[0]) ||
        (line.data[0] == '[' && text_ends_with(line, "]")))
        return true;
    struct text word = text_take_word(&line);
    if (line.length && line.data[0] != '#')
        return read_hosts_line(reading, word, line);
    bool is_exception = word.data[0] == '@' && text_starts_with(word, "@@");
    word = text_from(word, is_exception ? 2 : 0);
    if (text_starts_with(word, "||"))
        return read_adblock_rule(reading, text_from(word, 2), is_exception);
    if (text_starts_with(word, "*."))
        return add_name(reading, text_from(word, 2), is_exception);
    /* A stray word must not block a whole top level. */
    return text_is(word, "localhost") ||
           (text_has(text_before(word, word.length - (word.length > 0)), '.') &&
            add_name(reading, word, is_exception));
}

static struct blocklist *make_table(const struct buffer *rules)
{
    enum { AHEAD = 16 };
    size_t count = BUFFER_COUNT(rules, struct block_rule);
    size_t capacity = count + count / 3 + 1;
    struct blocklist *list =
        rules->failed ? NULL : calloc(1, sizeof *list + capacity * sizeof(struct block_rule));
    if (!list)
        return NULL;
    pages_prefer_huge(list, sizeof *list + capacity * sizeof(struct block_rule));
    list->references = 1;
    list->capacity = capacity;
    for (size_t i = 0; i < count; i++) {
        const struct block_rule *rule = BUFFER_ITEMS(rules, struct block_rule) + i;
        if (i + AHEAD < count)
            __builtin_prefetch(&list->rules[(uint64_t)rule[AHEAD].hash[1] * capacity >> 32]);
        struct block_rule *slot = &list->rules[slot_of(list, rule)];
        list->names += !slot->line;
        if (!slot->line || (rule->is_exception && !slot->is_exception))
            *slot = *rule;
    }
    return list;
}

struct blocklist *blocklist_parse(struct text text)
{
    struct reading reading = {0};
    size_t not_understood = 0;
    uint32_t first = 0;
    buffer_expect(&reading.rules, text.length);
    while (text.length) {
        reading.line++;
        if (!read_line(&reading, text_trim(text_take_line(&text))) && !not_understood++)
            first = reading.line;
    }
    struct blocklist *list = make_table(&reading.rules);
    buffer_free(&reading.rules);
    if (list) {
        list->not_understood = not_understood;
        list->first_not_understood = first;
    }
    return list;
}

struct blocklist *blocklist_hold(struct blocklist *list)
{
    if (list)
        atomic_fetch_add(&list->references, 1);
    return list;
}

void blocklist_release(struct blocklist *list)
{
    if (list && atomic_fetch_sub(&list->references, 1) == 1)
        free(list);
}
