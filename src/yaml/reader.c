#include "yaml/reader.h"

#include "yaml/events.h"
#include "yaml/repair.h"

/* Each repair costs another reading, so their number and their bytes are bounded. */
enum { MAX_REPAIRS = 50, MAX_REREAD_BYTES = 32 << 20 };

static bool open_walk(struct yaml_reader *reader, const struct yaml_value *built,
                      struct yaml_walk *walk)
{
    *walk = (struct yaml_walk){.reader = reader};
    const struct feed_event *event = &reader->event;
    /* What has an anchor may be needed again, so it cannot stream past. */
    if (!built && !reader->failed && !event->anchor && !yaml_events_at_include(reader) &&
        (event->type == YAML_MAPPING_START_EVENT || event->type == YAML_SEQUENCE_START_EVENT)) {
        walk->streaming = true;
        return yaml_events_descend(reader, &walk->head);
    }
    if (!built)
        built = yaml_events_build(reader, &reader->kept);
    if (!built)
        return false;
    walk->head = *built;
    walk->next_item = built->items;
    return true;
}

static struct arena *arena_of(struct yaml_walk *walk)
{
    return walk->keep ? &walk->reader->kept : &walk->reader->passing;
}

const struct yaml_value *yaml_value(struct yaml_walk *walk)
{
    if (!walk->streaming)
        return walk->item->value;
    walk->value_pending = false;
    return yaml_events_build(walk->reader, arena_of(walk));
}

bool yaml_enter(struct yaml_walk *walk, struct yaml_walk *inner)
{
    walk->value_pending = false;
    return open_walk(walk->reader, walk->streaming ? NULL : walk->item->value, inner);
}

/* Merged entries are set aside, and come after the last written one. */
static void set_merge_aside(struct yaml_walk *walk)
{
    struct yaml_reader *reader = walk->reader;
    const struct yaml_value *maps = yaml_events_build(reader, &reader->kept);
    if (maps)
        yaml_events_merge(reader, &reader->kept, maps, &walk->head.items);
}

static bool next_streamed(struct yaml_walk *walk)
{
    struct yaml_reader *reader = walk->reader;
    if (walk->value_pending)
        yaml_value(walk);
    arena_reset(&reader->passing);
    while (!reader->failed && reader->event.type != YAML_MAPPING_END_EVENT &&
           reader->event.type != YAML_SEQUENCE_END_EVENT) {
        walk->key =
            walk->head.kind == YAML_MAP ? yaml_events_build_key(reader, arena_of(walk)) : NULL;
        if (!walk->key || !yaml_is_merge_key(walk->key)) {
            walk->value_pending = true;
            return !reader->failed;
        }
        set_merge_aside(walk);
    }
    yaml_events_ascend(reader);
    walk->streaming = false;
    walk->merged = true;
    walk->next_item = walk->head.items;
    return false;
}

bool yaml_next(struct yaml_walk *walk)
{
    if (walk->streaming && next_streamed(walk))
        return true;
    if (walk->reader->failed || !walk->next_item)
        return false;
    walk->item = walk->next_item;
    walk->next_item = walk->item->next;
    walk->key = walk->item->key;
    return true;
}

bool yaml_was_cut_short(const struct yaml_walk *walk)
{
    return walk->reader->failed;
}

/* A closing `---` opens an empty document, which is harmless. */
static void expect_no_more_documents(struct yaml_reader *reader)
{
    while (!reader->failed && reader->event.type != YAML_STREAM_END_EVENT) {
        const struct feed_event *event = &reader->event;
        if (event->type != YAML_DOCUMENT_START_EVENT && event->type != YAML_DOCUMENT_END_EVENT &&
            (event->type != YAML_SCALAR_EVENT || event->text.length)) {
            diagnose_error(reader->diagnostics, yaml_events_position(reader),
                           "a second YAML document starts here, but a file holds only one");
            diagnose_fix(reader->diagnostics,
                         "remove the '---' above it, or move it to a file of its own");
            return;
        }
        yaml_events_advance(reader);
    }
}

static void read_once(struct yaml_reader *reader, struct text text, yaml_consumer *consume,
                      void *context)
{
    struct yaml_walk root = {.head = {.at = {reader->source, 1, 1}, .text = {"", 0}},
                             .reader = reader};
    if (!yaml_events_open(reader, text))
        return;
    if (reader->event.type != YAML_STREAM_END_EVENT && !open_walk(reader, NULL, &root))
        return;
    consume(&root, reader->diagnostics, context);
    if (!root.streaming)
        expect_no_more_documents(reader);
}

void yaml_read_with_includes(struct source *source, yaml_consumer *consume, yaml_opener *open,
                             void *context, struct diagnostics *list)
{
    source->is_yaml = true;
    struct buffer patched = {0};
    struct diagnostics found = {.colour = list->colour};
    bool has_bad_bytes = yaml_replace_bad_bytes(source_text(source), &patched);
    bool unfinished = patched.failed;
    size_t errors_before = list->errors;
    size_t bytes_read = 0;
    for (int repairs = 0, again = !unfinished; again; repairs++) {
        struct text text =
            patched.size ? (struct text){buffer_text(&patched), patched.size} : source_text(source);
        struct yaml_reader reader = {.source = source,
                                     .diagnostics = &found,
                                     .has_bad_bytes = has_bad_bytes,
                                     .open = open,
                                     .context = context};
        diagnostics_free(&found);
        read_once(&reader, text, consume, context);
        unfinished = reader.failed;
        again = reader.feed.has_failed &&
                yaml_repair(&reader.feed.parser, source, &patched, list) && repairs < MAX_REPAIRS &&
                bytes_read < MAX_REREAD_BYTES;
        bytes_read += text.length;
        yaml_events_close(&reader);
    }
    diagnostics_merge(list, &found);
    if (unfinished && list->errors == errors_before) {
        diagnose_error(list, (struct position){.source = source}, "%s",
                       patched.failed ? "out of memory" : "too many stray tabs to read the file");
    }
    buffer_free(&patched);
}

void yaml_read(struct source *source, yaml_consumer *consume, void *context,
               struct diagnostics *list)
{
    yaml_read_with_includes(source, consume, NULL, context, list);
}
