#include "policy/blocklist.h"

#include <stdlib.h>

#include "base/pages.h"
#include "policy/list_formats.h"
#include "policy/regex.h"
#include "presentation/idn.h"

struct block_tables {
    struct block_patterns patterns;
    struct buffer disabled; /* sorted identities */
    uint64_t *filter;       /* a Bloom filter, which spares most searches the run of slots */
    size_t capacity, filter_words;
    _Alignas(uint64_t) struct name_rule rules[]; /* those of one name lie in one run of slots */
};

static size_t first_slot(const struct block_tables *tables, const struct name_rule *rule)
{
    return (size_t)((uint64_t)rule->hash[1] * tables->capacity >> 32);
}

static uint64_t *filter_word(const struct block_tables *tables, const struct name_rule *rule)
{
    return tables->filter + ((uint64_t)rule->hash[1] * tables->filter_words >> 32);
}

static uint64_t filter_bits(const struct name_rule *rule)
{
    uint32_t hash = rule->hash[0];
    return UINT64_C(1) << (hash & 63) | UINT64_C(1) << (hash >> 6 & 63) |
           UINT64_C(1) << (hash >> 12 & 63);
}

static size_t next_slot(const struct block_tables *tables, size_t slot)
{
    return slot + 1 < tables->capacity ? slot + 1 : 0;
}

static bool has_same_name(const struct name_rule *a, const struct name_rule *b)
{
    return !memcmp(a->hash, b->hash, sizeof a->hash);
}

void blocklist_search(const struct blocklist *list, const struct block_query *query, bool is_exact,
                      block_visitor *visit, void *context)
{
    const struct block_tables *tables = list->tables;
    unsigned wanted = RULE_SELF;
    const uint8_t *closest = NULL; /* with a rule that nests */
    for (const uint8_t *name = query->name; *name; name = name_parent(name)) {
        struct name_rule key = name_rule_for(name, name_length(name));
        bool may_be_listed = !(filter_bits(&key) & ~*filter_word(tables, &key));
        for (size_t slot = first_slot(tables, &key); may_be_listed && tables->rules[slot].line;
             slot = next_slot(tables, slot)) {
            const struct name_rule *rule = &tables->rules[slot];
            if (!has_same_name(rule, &key) || !(rule->flags & wanted))
                continue;
            if (!closest && rule->flags & RULE_NESTS)
                closest = name;
            if (closest == name || !(rule->flags & RULE_NESTS))
                visit(context, &(struct block_hit){rule->flags, rule->line,
                                                   name_rule_identity(rule), name, false});
        }
        wanted = RULE_BELOW | (is_exact ? 0 : RULE_PLAIN);
    }
    if (list->patterns)
        block_patterns_search(&tables->patterns, query, visit, context);
}

void blocklist_prefetch(const struct blocklist *list, const uint8_t *name)
{
    struct name_rule key = name_rule_for(name, name_length(name));
    __builtin_prefetch(filter_word(list->tables, &key));
}

static int compare_identities(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

bool blocklist_disables(const struct blocklist *list, uint64_t identity)
{
    return list->disabling && bsearch(&identity, list->tables->disabled.data, list->disabling,
                                      sizeof identity, compare_identities);
}

/* True if its name is new. */
static bool add_rule(struct block_tables *tables, const struct name_rule *rule)
{
    bool is_new = true;
    size_t slot = first_slot(tables, rule);
    for (; tables->rules[slot].line; slot = next_slot(tables, slot)) {
        if (!has_same_name(&tables->rules[slot], rule))
            continue;
        if (tables->rules[slot].flags == rule->flags)
            return false;
        is_new = false;
    }
    tables->rules[slot] = *rule;
    *filter_word(tables, rule) |= filter_bits(rule);
    return is_new;
}

/* Takes over the reader's patterns, if it succeeds. */
static bool make_tables(struct blocklist *list, struct list_reader *reader)
{
    enum { AHEAD = 16 };
    size_t count = BUFFER_COUNT(&reader->names, struct name_rule);
    /* An even number of slots leaves the filter after them aligned. */
    size_t capacity = (count + count / 3 + 2) & ~(size_t)1;
    size_t words = count / 8 + 1;
    size_t size = sizeof(struct block_tables) + capacity * sizeof(struct name_rule) +
                  words * sizeof(uint64_t);
    if (reader->names.failed || reader->disabled.failed || reader->patterns.failed ||
        !(list->tables = calloc(1, size)))
        return false;
    struct block_tables *tables = list->tables;
    pages_prefer_huge(tables, size);
    tables->capacity = capacity;
    tables->filter = (uint64_t *)(void *)(tables->rules + capacity);
    tables->filter_words = words;
    tables->patterns = reader->patterns;
    tables->disabled = reader->disabled;
    list->patterns = reader->patterns.count;
    list->disabling = BUFFER_COUNT(&reader->disabled, uint64_t);
    if (list->disabling)
        qsort(tables->disabled.data, list->disabling, sizeof(uint64_t), compare_identities);
    for (size_t i = 0; i < count; i++) {
        const struct name_rule *rule = BUFFER_ITEMS(&reader->names, struct name_rule) + i;
        if (i + AHEAD < count)
            __builtin_prefetch(&tables->rules[first_slot(tables, rule + AHEAD)]);
        list->names += add_rule(tables, rule);
    }
    return true;
}

static void note_skipped(struct blocklist *list, struct text line, uint32_t number)
{
    if (!list->not_understood++)
        list->first_not_understood = number;
    if (list->missing_library)
        return;
    if (text_starts_with(line, "/") || text_starts_with(line, "@@/"))
        list->missing_library = regex_is_available() ? NULL : "libpcre2";
    else if (!text_is_ascii(line) && !idn_is_available())
        list->missing_library = "libidn2";
}

struct blocklist *blocklist_parse(struct text text)
{
    struct blocklist *list = calloc(1, sizeof *list);
    struct list_reader reader = {.owner = {"", 0}};
    if (!list)
        return NULL;
    list->references = 1;
    buffer_expect(&reader.names, text.length);
    while (text.length) {
        struct text whole = text_take_line(&text);
        struct text line = text_trim(whole);
        reader.line++;
        reader.is_past_limit = false;
        if (!list_read_line(&reader, line, line.data > whole.data))
            note_skipped(list, line, reader.line);
        list->past_limit += reader.is_past_limit;
    }
    bool is_made = make_tables(list, &reader);
    buffer_free(&reader.names);
    if (is_made)
        return list;
    block_patterns_free(&reader.patterns);
    buffer_free(&reader.disabled);
    free(list);
    return NULL;
}

struct blocklist *blocklist_hold(struct blocklist *list)
{
    if (list)
        atomic_fetch_add(&list->references, 1);
    return list;
}

void blocklist_release(struct blocklist *list)
{
    if (!list || atomic_fetch_sub(&list->references, 1) > 1)
        return;
    block_patterns_free(&list->tables->patterns);
    buffer_free(&list->tables->disabled);
    buffer_free(&list->text);
    free(list->tables);
    free(list);
}
