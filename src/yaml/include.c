#include "yaml/include.h"

#include "base/limits.h"

static const struct yaml_value *read_file(struct yaml_reader *reader, const struct yaml_value *path)
{
    static const struct yaml_value nothing = {.text = {"", 0}};
    if (reader->include_depth == LIMIT_INCLUDE_DEPTH) {
        diagnose_error(
            reader->diagnostics, path->at,
            "!include nests more than 10 deep, which is the limit; does a file include itself?");
        return NULL;
    }
    struct source *source =
        yaml_expect(path, YAML_TEXT, "the path of !include", reader->diagnostics)
            ? reader->open(path, reader->diagnostics, reader->context)
            : NULL;
    if (!source)
        return NULL;
    /* The arena is lent, so that the values outlive this reader. */
    struct yaml_reader inner = {.source = source,
                                .diagnostics = reader->diagnostics,
                                .depth = reader->depth,
                                .written_nodes = reader->written_nodes,
                                .expanded_nodes = reader->expanded_nodes,
                                .kept = reader->kept,
                                .open = reader->open,
                                .context = reader->context,
                                .include_depth = reader->include_depth + 1};
    const struct yaml_value *content = NULL;
    source->is_yaml = true;
    if (yaml_events_open(&inner, source_text(source)))
        content = inner.event.type == YAML_STREAM_END_EVENT
                      ? &nothing
                      : yaml_events_build(&inner, &inner.kept);
    if (inner.feed.has_failed) {
        const yaml_parser_t *parser = &inner.feed.parser;
        diagnose_error(reader->diagnostics,
                       (struct position){source, (uint32_t)parser->problem_mark.line + 1,
                                         (uint32_t)parser->problem_mark.column + 1},
                       "invalid YAML: %s", parser->problem ? parser->problem : "out of memory");
    }
    reader->written_nodes = inner.written_nodes;
    reader->expanded_nodes = inner.expanded_nodes;
    reader->kept = inner.kept;
    inner.kept = (struct arena){0};
    yaml_events_close(&inner);
    return inner.failed ? NULL : content;
}

void yaml_include(struct yaml_reader *reader, struct arena *arena, struct yaml_value *value)
{
    struct yaml_value paths = *value;
    struct yaml_item single;
    struct yaml_item **tail = &value->items;
    *value = (struct yaml_value){.at = paths.at, .text = {"", 0}};
    for (const struct yaml_item *path = yaml_as_list(&paths, &single); path; path = path->next) {
        const struct yaml_value *content = read_file(reader, path->value);
        if (!content ||
            (value->kind != YAML_TEXT &&
             !yaml_expect(content, value->kind, "the included file", reader->diagnostics))) {
            reader->failed = true;
            return;
        }
        value->kind = content->kind;
        value->text = content->text;
        value->quoted = content->quoted;
        value->at = content->at.source ? content->at : paths.at;
        value->weight += content->weight;
        value->depth = MAX_OF(value->depth, content->depth);
        for (const struct yaml_item *item = content->items; item; item = item->next) {
            if (!(*tail = arena_alloc(arena, sizeof **tail))) {
                reader->failed = true;
                diagnose_error(reader->diagnostics, paths.at, "out of memory");
                return;
            }
            **tail = (struct yaml_item){item->key, item->value, NULL};
            tail = &(*tail)->next;
        }
    }
}
