#include "input/diagnostics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/limits.h"
#include "base/url.h"

enum { EXCERPT_BEFORE = 80, EXCERPT_WIDTH = 120, LONGEST_URL = 4096 };

struct item {
    uint32_t path_hash;
    uint32_t run; /* the same for neighbours from one file */
    uint32_t line, column;
    size_t start, end; /* in the list's text */
};

struct severity {
    const char *name, *colour;
};

static const struct severity as_error = {"error", "\033[1;31m"};
static const struct severity as_warning = {"warning", "\033[1;35m"};
static const struct severity as_note = {"note", "\033[1;36m"};

static struct item *last_item(struct diagnostics *list)
{
    size_t count = BUFFER_COUNT(&list->items, struct item);
    return count ? BUFFER_ITEMS(&list->items, struct item) + count - 1 : NULL;
}

static void add_item(struct diagnostics *list, struct item item)
{
    const struct item *last = last_item(list);
    item.run = last ? last->run + (last->path_hash != item.path_hash) : 0;
    buffer_add(&list->items, &item, sizeof item);
}

/* The line with a caret under the column. Only a window of a long line is shown. */
static void add_excerpt(struct buffer *out, struct position at)
{
    struct text line = at.line ? source_line(at.source, at.line) : text_of("");
    if (!line.length)
        return;
    struct buffer masked = {0};
    buffer_add(&masked, line.data, MIN_OF(line.length, (size_t)at.column * 4 + LONGEST_URL));
    url_mask_secrets((char *)masked.data, masked.size);
    line = (struct text){buffer_text(&masked), masked.size};
    uint32_t first = at.column > EXCERPT_BEFORE ? at.column - EXCERPT_BEFORE : 1;
    size_t width = 0;
    size_t caret = 0;
    buffer_printf(out, "%5u | ", at.line);
    for (uint32_t column = 1; line.length && column < first + EXCERPT_WIDTH; column++) {
        struct text character = text_before(line, MAX_OF(utf8_length(line), (size_t)1));
        line = text_from(line, character.length);
        if (column < first)
            continue;
        size_t start = out->size;
        buffer_add_printable(out, character.data[0] == '\t' ? text_of("    ") : character);
        width += utf8_count(text_from((struct text){buffer_text(out), out->size}, start));
        if (column < at.column)
            caret = width;
    }
    buffer_printf(out, "%s\n      | %*s^\n", line.length ? "..." : "", (int)caret, "");
    buffer_free(&masked);
}

__attribute__((format(printf, 2, 0))) static void add_message(struct buffer *out,
                                                              const char *format, va_list arguments)
{
    char message[1024];
    vsnprintf(message, sizeof message, format, arguments);
    url_mask_secrets(message, strlen(message));
    buffer_add_printable(out, text_of(message));
    buffer_add_text(out, "\n");
}

/* A comment line of that kind is only noticed on the line after it. */
static bool has_semicolon_comment(struct position at)
{
    struct text line = source_line(at.source, at.line);
    size_t mark = text_find(line, ';');
    struct text before = text_before(line, mark);
    return text_starts_with(text_trim(source_line(at.source, MAX_OF(at.line, 2U) - 1)), ";") ||
           (mark < line.length && (!mark || is_blank(line.data[mark - 1])) &&
            !text_has(before, '"') && !text_has(before, '\'') && !text_has(before, '#'));
}

__attribute__((format(printf, 4, 0))) static void add_located(struct diagnostics *list,
                                                              struct position at,
                                                              const struct severity *severity,
                                                              const char *format, va_list arguments)
{
    struct buffer *out = &list->text;
    buffer_add_printable(out, text_of(at.source->path));
    if (at.line)
        buffer_printf(out, ":%u:%u", at.line, at.column);
    buffer_printf(out, ": %s%s:%s ", list->colour ? severity->colour : "", severity->name,
                  list->colour ? "\033[0m" : "");
    add_message(out, format, arguments);
    add_excerpt(out, at);
    if (severity != &as_note && at.source->is_yaml && at.line && has_semicolon_comment(at)) {
        buffer_add_text(out, "  fix: ';' starts no comment in YAML; use '#'\n");
        list->last_was_kept = false; /* any other fix would mislead */
    }
    last_item(list)->end = out->size;
}

static bool open_item(struct diagnostics *list, struct position at, size_t *count)
{
    list->last_was_kept = ++*count <= LIMIT_DIAGNOSTICS;
    if (list->last_was_kept) {
        add_item(list,
                 (struct item){.path_hash = hash_quick(at.source->path, strlen(at.source->path)),
                               .line = at.line,
                               .column = at.column,
                               .start = list->text.size,
                               .end = list->text.size});
        list->last_was_kept = !list->items.failed;
    }
    return list->last_was_kept;
}

void diagnose_error(struct diagnostics *list, struct position at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (open_item(list, at, &list->errors))
        add_located(list, at, &as_error, format, arguments);
    va_end(arguments);
}

void diagnose_warning(struct diagnostics *list, struct position at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (open_item(list, at, &list->warnings))
        add_located(list, at, &as_warning, format, arguments);
    va_end(arguments);
}

void diagnose_note(struct diagnostics *list, struct position at, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (list->last_was_kept)
        add_located(list, at, &as_note, format, arguments);
    va_end(arguments);
}

void diagnose_fix(struct diagnostics *list, const char *format, ...)
{
    if (!list->last_was_kept)
        return;
    va_list arguments;
    va_start(arguments, format);
    buffer_add_text(&list->text, "  fix: ");
    add_message(&list->text, format, arguments);
    va_end(arguments);
    last_item(list)->end = list->text.size;
}

void diagnose_problem(struct diagnostics *list, struct position at, const struct problem *problem)
{
    diagnose_error(list, at, "%s", problem->what);
    if (problem->fix[0])
        diagnose_fix(list, "%s", problem->fix);
}

void diagnose_as_warning(struct diagnostics *list, struct position at,
                         const struct problem *problem)
{
    diagnose_warning(list, at, "%s", problem->what);
    if (problem->fix[0])
        diagnose_fix(list, "%s", problem->fix);
}

void diagnose_file(struct diagnostics *list, const char *path, const struct problem *problem)
{
    struct source source = {.path = path};
    diagnose_problem(list, (struct position){.source = &source}, problem);
    source_free(&source);
}

bool diagnostics_are_full(const struct diagnostics *list)
{
    return list->errors > LIMIT_DIAGNOSTICS;
}

void diagnostics_merge(struct diagnostics *list, struct diagnostics *more)
{
    for (size_t i = 0; i < BUFFER_COUNT(&more->items, struct item); i++) {
        struct item item = BUFFER_ITEMS(&more->items, struct item)[i];
        size_t start = list->text.size;
        buffer_add(&list->text, buffer_text(&more->text) + item.start, item.end - item.start);
        item.start = start;
        item.end = list->text.size;
        add_item(list, item);
    }
    list->errors += more->errors;
    list->warnings += more->warnings;
    list->last_was_kept = false;
    diagnostics_free(more);
}

static int compare_items(const void *left, const void *right)
{
    const struct item *a = left;
    const struct item *b = right;
    if (a->run != b->run)
        return a->run < b->run ? -1 : 1;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    if (a->column != b->column)
        return a->column < b->column ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

void diagnostics_render(struct diagnostics *list, struct buffer *out)
{
    struct item *items = BUFFER_ITEMS(&list->items, struct item);
    size_t count = BUFFER_COUNT(&list->items, struct item);
    if (count)
        qsort(items, count, sizeof *items, compare_items);
    for (size_t i = 0; i < count; i++)
        buffer_add(out, buffer_text(&list->text) + items[i].start, items[i].end - items[i].start);
    if (list->errors + list->warnings > count)
        buffer_printf(out, "too many messages; the rest are not shown (the limit is %d)\n",
                      LIMIT_DIAGNOSTICS);
    list->last_was_kept = false;
}

void diagnostics_free(struct diagnostics *list)
{
    buffer_free(&list->items);
    buffer_free(&list->text);
    *list = (struct diagnostics){.colour = list->colour};
}
