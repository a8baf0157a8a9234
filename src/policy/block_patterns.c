#include "policy/block_patterns.h"

#include "base/hash.h"
#include "base/limits.h"
#include "dns/name.h"
#include "dns/rrtype.h"
#include "policy/regex.h"

enum { KEY_SIZE = 4 };

/* One value of $dnstype or of $client. */
struct condition {
    bool is_negated;
    uint16_t type;
    struct prefix clients;
};

struct conditions {
    const struct condition *items;
    size_t count;
    bool has_positive;
};

struct item {
    struct block_pattern pattern;
    struct regex *regex;
    struct conditions types, clients;
};

static struct text keep_text(struct block_patterns *set, struct text text, bool in_lower_case)
{
    char *copy = text.length ? arena_copy_text(&set->arena, text.data, text.length) : NULL;
    set->failed |= text.length && !copy;
    for (size_t i = 0; copy && in_lower_case && i < text.length; i++)
        copy[i] = (char)ascii_lower((uint8_t)copy[i]);
    return copy ? (struct text){copy, text.length} : text_of("");
}

/* False for an unknown type, or a client that is given by name. */
static bool read_conditions(struct block_patterns *set, struct text text, bool of_types,
                            struct conditions *out)
{
    size_t count = 0;
    for (struct text rest = text; rest.length; count++)
        text_take_until(&rest, '|');
    struct condition *items = count ? arena_alloc(&set->arena, count * sizeof *items) : NULL;
    set->failed |= count && !items;
    *out = (struct conditions){items, items ? count : 0, false};
    for (size_t i = 0; items && i < count; i++) {
        struct text value = text_take_until(&text, '|');
        items[i].is_negated = text_starts_with(value, "~");
        out->has_positive |= !items[i].is_negated;
        value = text_from(value, items[i].is_negated);
        if (value.length > 2 && strchr("'\"", value.data[0]))
            value = text_before(text_from(value, 1), value.length - 2);
        if (of_types ? !rrtype_parse(value, &items[i].type)
                     : !prefix_parse(value, &items[i].clients))
            return false;
    }
    return true;
}

/* Of the mask's keys, the one that the fewest rules have. False if all are full, or it has none. */
static bool choose_key(const struct block_patterns *set, struct text mask, uint32_t *key)
{
    size_t fewest = LIMIT_PATTERNS_PER_KEY;
    for (size_t at = 0; fewest && at + KEY_SIZE <= mask.length; at++) {
        struct index_search search =
            index_search(&set->by_key, hash_quick(mask.data + at, KEY_SIZE));
        size_t count = 0;
        while (index_next(&set->by_key, &search))
            count++;
        if (count < fewest && !memchr(mask.data + at, '*', KEY_SIZE)) {
            fewest = count;
            *key = search.hash;
        }
    }
    return fewest < LIMIT_PATTERNS_PER_KEY;
}

enum pattern_fate block_patterns_add(struct block_patterns *set,
                                     const struct block_pattern *pattern)
{
    struct item item = {.pattern = *pattern};
    uint32_t number = (uint32_t)set->count;
    uint32_t key;
    item.pattern.mask = keep_text(set, pattern->mask, !pattern->is_regex);
    item.pattern.spared = keep_text(set, pattern->spared, true);
    item.pattern.types = item.pattern.clients = text_of("");
    bool has_key = !pattern->is_regex && choose_key(set, item.pattern.mask, &key);
    if (!has_key && BUFFER_COUNT(&set->unkeyed, uint32_t) == LIMIT_UNKEYED_PATTERNS)
        return PATTERN_PAST_LIMIT;
    if (!read_conditions(set, pattern->types, true, &item.types) ||
        !read_conditions(set, pattern->clients, false, &item.clients) ||
        (pattern->is_regex && !(item.regex = regex_compile(pattern->mask))))
        return PATTERN_INVALID;
    buffer_add(&set->items, &item, sizeof item);
    if (set->items.failed) {
        regex_free(item.regex);
        set->failed = true;
        return PATTERN_ADDED;
    }
    set->count++;
    buffer_add(&set->unkeyed, &number, has_key ? 0 : sizeof number);
    set->failed |= set->unkeyed.failed || (has_key && !index_add(&set->by_key, key, number));
    return PATTERN_ADDED;
}

/* Where the piece first occurs from `at` on, at the start of a label if that is wanted; or NULL. */
static const char *find_piece(struct text name, size_t at, struct text piece, bool starts_label)
{
    for (const char *found; at <= name.length; at = (size_t)(found - name.data) + 1) {
        found = memmem(name.data + at, name.length - at, piece.data, piece.length);
        if (!found || !starts_label || found == name.data || found[-1] == '.')
            return found;
    }
    return NULL;
}

/* The earliest place for each piece between stars leaves the most for the rest. */
static bool mask_matches(const struct block_pattern *pattern, struct text name)
{
    size_t at = 0;
    struct text rest = pattern->mask;
    for (bool is_first = true;; is_first = false) {
        struct text piece = text_before(rest, text_find(rest, '*'));
        bool is_last = piece.length == rest.length;
        if (piece.length > name.length - at)
            return false;
        if (is_last && pattern->ends_name)
            at = name.length - piece.length;
        const char *found = find_piece(name, at, piece, is_first && pattern->start == START_LABEL);
        if (!found || (is_first && pattern->start == START_NAME && found != name.data))
            return false;
        if (is_last)
            return true;
        at = (size_t)(found - name.data) + piece.length;
        rest = text_from(rest, piece.length + 1);
    }
}

static bool conditions_hold(const struct conditions *conditions, const struct block_query *query,
                            bool of_types)
{
    bool holds = !conditions->has_positive;
    for (const struct condition *one = conditions->items;
         conditions->count && one < conditions->items + conditions->count; one++) {
        if (of_types ? one->type != query->type : !prefix_contains(&one->clients, query->client))
            continue;
        if (one->is_negated)
            return false;
        holds = true;
    }
    return holds;
}

static bool is_spared(struct text domains, struct text name)
{
    while (domains.length) {
        struct block_pattern domain = {
            .mask = text_take_until(&domains, '|'), .start = START_LABEL, .ends_name = true};
        if (mask_matches(&domain, name))
            return true;
    }
    return false;
}

struct search {
    const struct block_query *query;
    struct text name;
    struct regex_scratch *scratch;
    block_visitor *visit;
    void *context;
};

static void try_item(struct search *search, const struct item *item)
{
    const struct block_pattern *pattern = &item->pattern;
    if (conditions_hold(&item->types, search->query, true) &&
        conditions_hold(&item->clients, search->query, false) &&
        (item->regex ? regex_matches(item->regex, search->name, &search->scratch)
                     : mask_matches(pattern, search->name)) &&
        !is_spared(pattern->spared, search->name))
        search->visit(search->context,
                      &(struct block_hit){pattern->flags, pattern->line, pattern->identity, NULL,
                                          item->types.count > 0});
}

void block_patterns_search(const struct block_patterns *set, const struct block_query *query,
                           block_visitor *visit, void *context)
{
    const struct item *items = BUFFER_ITEMS(&set->items, struct item);
    char text[NAME_SIZE];
    size_t length = name_length(query->name) - 1;
    if (!set->count || !length)
        return;
    memcpy(text, query->name, length);
    for (size_t at = 0; at < length; at += query->name[at] + 1U)
        text[at] = '.';
    struct search search = {query, {text + 1, length - 1}, NULL, visit, context};
    for (size_t at = 1; at + KEY_SIZE <= length; at++)
        for (struct index_search found =
                 index_search(&set->by_key, hash_quick(text + at, KEY_SIZE));
             index_next(&set->by_key, &found);)
            try_item(&search, &items[found.value]);
    for (size_t i = 0; i < BUFFER_COUNT(&set->unkeyed, uint32_t); i++)
        try_item(&search, &items[BUFFER_ITEMS(&set->unkeyed, uint32_t)[i]]);
    regex_scratch_free(search.scratch);
}

void block_patterns_free(struct block_patterns *set)
{
    for (size_t i = 0; i < set->count; i++)
        regex_free(BUFFER_ITEMS(&set->items, struct item)[i].regex);
    arena_free(&set->arena);
    buffer_free(&set->items);
    buffer_free(&set->unkeyed);
    index_free(&set->by_key);
}
