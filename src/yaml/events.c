#include "yaml/events.h"

#include <string.h>

#include "base/hash.h"
#include "base/limits.h"
#include "yaml/include.h"

struct anchor {
    const char *name;
    const struct yaml_value *value;
};

struct position yaml_events_position(const struct yaml_reader *reader)
{
    return (struct position){reader->source, reader->event.line + 1, reader->event.column + 1};
}

static void *give_up(struct yaml_reader *reader, const char *why)
{
    if (!reader->failed)
        diagnose_error(reader->diagnostics, yaml_events_position(reader), "%s", why);
    reader->failed = true;
    return NULL;
}

static void *allocate(struct yaml_reader *reader, struct arena *arena, size_t size)
{
    void *memory = arena_alloc(arena, size);
    return memory ? memory : give_up(reader, "out of memory");
}

bool yaml_events_advance(struct yaml_reader *reader)
{
    if (reader->failed)
        return false;
    reader->failed =
        !yaml_feed_next(&reader->feed, &reader->event) || diagnostics_are_full(reader->diagnostics);
    return !reader->failed;
}

bool yaml_events_open(struct yaml_reader *reader, struct text text)
{
    if (!yaml_feed_open(&reader->feed, text))
        return give_up(reader, "out of memory");
    do
        yaml_events_advance(reader);
    while (!reader->failed && (reader->event.type == YAML_STREAM_START_EVENT ||
                               reader->event.type == YAML_DOCUMENT_START_EVENT));
    return !reader->failed;
}

void yaml_events_close(struct yaml_reader *reader)
{
    yaml_feed_close(&reader->feed);
    arena_free(&reader->kept);
    arena_free(&reader->passing);
    buffer_free(&reader->anchors);
    index_free(&reader->anchor_index);
}

static struct anchor *find_anchor(struct yaml_reader *reader, const char *name)
{
    struct index_search search =
        index_search(&reader->anchor_index, hash_quick(name, strlen(name)));
    while (index_next(&reader->anchor_index, &search)) {
        struct anchor *anchor = BUFFER_ITEMS(&reader->anchors, struct anchor) + search.value;
        if (!strcmp(anchor->name, name))
            return anchor;
    }
    return NULL;
}

static void set_anchor(struct yaml_reader *reader, const char *name, const struct yaml_value *value)
{
    struct anchor *anchor = find_anchor(reader, name);
    if (!anchor) {
        uint32_t number = (uint32_t)BUFFER_COUNT(&reader->anchors, struct anchor);
        anchor = buffer_extend(&reader->anchors, sizeof *anchor);
        if (anchor && !index_add(&reader->anchor_index, hash_quick(name, strlen(name)), number))
            anchor = NULL;
    }
    if (anchor)
        *anchor = (struct anchor){name, value};
    else
        give_up(reader, "out of memory");
}

static const char too_deep[] = "nested more than 32 levels deep, which is the limit";

static const struct yaml_value *follow_alias(struct yaml_reader *reader)
{
    const char *name = reader->event.anchor;
    const struct anchor *anchor = find_anchor(reader, name);
    if (!anchor) {
        diagnose_error(reader->diagnostics, yaml_events_position(reader),
                       "'*%s' is an alias, but no anchor '&%s' is complete before it", name, name);
        diagnose_fix(reader->diagnostics,
                     "define the anchor further up; if this is a name, put it in quotes");
        reader->failed = true;
        return NULL;
    }
    reader->expanded_nodes += anchor->value->weight;
    if (reader->expanded_nodes > reader->written_nodes * LIMIT_ALIAS_FACTOR + LIMIT_ALIAS_ALLOWANCE)
        return give_up(
            reader, "aliases expand the file past the limit of ten times its nodes plus 100,000");
    if (reader->depth + anchor->value->depth > LIMIT_YAML_DEPTH)
        return give_up(reader, too_deep);
    yaml_events_advance(reader);
    return anchor->value;
}

bool yaml_events_at_include(const struct yaml_reader *reader)
{
    return reader->open && reader->event.tag && !strcmp(reader->event.tag, "!include");
}

static void start_node(struct yaml_reader *reader, struct yaml_value *value, enum yaml_kind kind)
{
    const char *tag = reader->event.tag;
    *value = (struct yaml_value){
        .kind = kind, .at = yaml_events_position(reader), .text = {"", 0}, .weight = 1};
    reader->written_nodes++;
    reader->expanded_nodes++;
    if (tag && tag[0] == '!' && tag[1] && !yaml_events_at_include(reader)) {
        diagnose_error(reader->diagnostics, value->at, "the YAML tag '%s' is not supported", tag);
        diagnose_fix(reader->diagnostics,
                     "write the value itself; if it starts with '!', put it in quotes");
    }
}

bool yaml_events_descend(struct yaml_reader *reader, struct yaml_value *head)
{
    start_node(reader, head, reader->event.type == YAML_MAPPING_START_EVENT ? YAML_MAP : YAML_LIST);
    if (++reader->depth > LIMIT_YAML_DEPTH)
        return give_up(reader, too_deep);
    return yaml_events_advance(reader);
}

void yaml_events_ascend(struct yaml_reader *reader)
{
    reader->depth--;
    yaml_events_advance(reader);
}

static void build_text(struct yaml_reader *reader, struct arena *arena, struct yaml_value *value)
{
    const struct feed_event *event = &reader->event;
    size_t length = event->text.length;
    start_node(reader, value, YAML_TEXT);
    char *text = allocate(reader, arena, length + 1);
    if (!text)
        return;
    value->text = (struct text){memcpy(text, event->text.data, length), length};
    value->quoted = event->quoted;
    /* Long text counts for more, or aliases of one huge scalar would pass the limit unseen. */
    value->weight += length / 64;
    reader->written_nodes += length / 64;
    const char *bad = reader->has_bad_bytes ? strstr(text, "\xef\xbf\xbd") : NULL;
    if (bad) {
        diagnose_error(reader->diagnostics, yaml_position_of(value, bad),
                       "a control character, or a byte that is not UTF-8");
        diagnose_fix(
            reader->diagnostics,
            "remove it, or save the file as UTF-8 if it is in Latin-1 or a Windows code page");
    }
    yaml_events_advance(reader);
}

bool yaml_is_merge_key(const struct yaml_value *key)
{
    return !key->quoted && text_is(key->text, "<<");
}

static struct yaml_item **append_item(struct yaml_reader *reader, struct arena *arena,
                                      struct yaml_item **tail, const struct yaml_value *key,
                                      const struct yaml_value *value)
{
    struct yaml_item *item = allocate(reader, arena, sizeof *item);
    if (!item)
        return tail;
    *item = (struct yaml_item){key, value, NULL};
    *tail = item;
    return &item->next;
}

void yaml_events_merge(struct yaml_reader *reader, struct arena *arena,
                       const struct yaml_value *maps, struct yaml_item **items)
{
    while (*items)
        items = &(*items)->next;
    struct yaml_item single;
    for (const struct yaml_item *map = yaml_as_list(maps, &single); map; map = map->next)
        if (yaml_expect(map->value, YAML_MAP, "what '<<' merges", reader->diagnostics))
            for (const struct yaml_item *item = map->value->items; item; item = item->next)
                items = append_item(reader, arena, items, item->key, item->value);
}

static uint32_t hash_key_text(struct text text)
{
    uint64_t state = 0;
    for (size_t i = 0; i < text.length; i++)
        state = hash_mix(state, ascii_lower((uint8_t)text.data[i]));
    return (uint32_t)hash_mix(state, 0);
}

/* Unlinks each entry whose key came before. That is a mistake up to `first_merged`. */
static void drop_repeats(struct yaml_reader *reader, struct yaml_item **link,
                         const struct yaml_item *first_merged)
{
    struct index index = {0};
    struct buffer seen = {0};
    for (bool merged = false; *link && !reader->failed;) {
        const struct yaml_value *key = (*link)->key;
        const struct yaml_item *earlier = NULL;
        merged |= *link == first_merged;
        struct index_search search = index_search(&index, hash_key_text(key->text));
        while (!earlier && index_next(&index, &search)) {
            const struct yaml_item *other = BUFFER_ITEMS(&seen, struct yaml_item) + search.value;
            if (other->key->text.length == key->text.length &&
                !strncasecmp(other->key->text.data, key->text.data, key->text.length))
                earlier = other;
        }
        if (earlier) {
            if (!merged)
                yaml_report_repeat(key, earlier->key->at, reader->diagnostics);
            *link = (*link)->next;
            continue;
        }
        buffer_add(&seen, *link, sizeof **link);
        if (seen.failed || !index_add(&index, search.hash, index.count))
            give_up(reader, "out of memory");
        link = &(*link)->next;
    }
    index_free(&index);
    buffer_free(&seen);
}

static void build_collection(struct yaml_reader *reader, struct arena *arena,
                             struct yaml_value *whole)
{
    yaml_events_descend(reader, whole);
    struct yaml_item **tail = &whole->items;
    struct yaml_item *merged = NULL;
    while (!reader->failed && reader->event.type != YAML_MAPPING_END_EVENT &&
           reader->event.type != YAML_SEQUENCE_END_EVENT) {
        const struct yaml_value *key =
            whole->kind == YAML_MAP ? yaml_events_build_key(reader, arena) : NULL;
        const struct yaml_value *value = yaml_events_build(reader, arena);
        if (!value)
            return;
        whole->weight += value->weight + (key ? key->weight : 0);
        whole->depth = (uint8_t)MAX_OF(whole->depth, value->depth);
        if (key && yaml_is_merge_key(key))
            yaml_events_merge(reader, arena, value, &merged);
        else
            tail = append_item(reader, arena, tail, key, value);
    }
    whole->depth++;
    *tail = merged;
    if (whole->kind == YAML_MAP && whole->items && whole->items->next)
        drop_repeats(reader, &whole->items, merged);
    yaml_events_ascend(reader);
}

const struct yaml_value *yaml_events_build(struct yaml_reader *reader, struct arena *arena)
{
    const struct feed_event *event = &reader->event;
    if (reader->failed)
        return NULL;
    if (event->type == YAML_ALIAS_EVENT)
        return follow_alias(reader);
    const char *anchor = event->anchor;
    if (anchor) {
        arena = &reader->kept;
        anchor = arena_copy_text(arena, anchor, strlen(anchor));
        if (!anchor)
            return give_up(reader, "out of memory");
    }
    struct yaml_value *value = allocate(reader, arena, sizeof *value);
    if (!value)
        return NULL;
    bool is_include = yaml_events_at_include(reader);
    if (event->type == YAML_SCALAR_EVENT)
        build_text(reader, arena, value);
    else
        build_collection(reader, arena, value);
    if (is_include && !reader->failed)
        yaml_include(reader, arena, value);
    if (anchor && !reader->failed)
        set_anchor(reader, anchor, value);
    return reader->failed ? NULL : value;
}

const struct yaml_value *yaml_events_build_key(struct yaml_reader *reader, struct arena *arena)
{
    const struct yaml_value *key = yaml_events_build(reader, arena);
    if (!key)
        return NULL;
    if (!yaml_is_blank(key) && !yaml_expect(key, YAML_TEXT, "a key", reader->diagnostics)) {
        reader->failed = true;
        return NULL;
    }
    struct text trimmed = text_trim(key->text);
    if (trimmed.length == key->text.length)
        return key;
    struct yaml_value *copy = allocate(reader, arena, sizeof *copy);
    if (copy) {
        *copy = *key;
        copy->text = trimmed;
    }
    return copy;
}
