#include "yaml/repair.h"

#include <stdio.h>
#include <string.h>

static size_t acceptable_length(struct text text)
{
    const uint8_t *bytes = (const uint8_t *)text.data;
    size_t length = utf8_length(text);
    if (length == 1)
        return (bytes[0] >= ' ' && bytes[0] != 0x7f) || bytes[0] == '\n' || bytes[0] == '\t';
    if (length == 2 && bytes[0] == 0xc2 && bytes[1] < 0xa0)
        return 0;
    if (length == 3 && (!memcmp(bytes, "\xe2\x80\xa8", 3) || !memcmp(bytes, "\xe2\x80\xa9", 3) ||
                        (bytes[0] == 0xef && bytes[1] == 0xbf && bytes[2] >= 0xbe)))
        return 0;
    return length;
}

static bool may_be_in_quotes(struct text text, size_t at)
{
    size_t quotes = 0;
    for (size_t seen = 0; at-- && text.data[at] != '\n'; seen++) {
        if (seen == 200)
            return true;
        quotes += text.data[at] == '"' || text.data[at] == '\'';
    }
    return quotes % 2;
}

/* As indentation, or after a colon or a comma, a no-break space stands for a plain one. */
static bool is_stray_space(struct text text, size_t at, size_t last_stray_end)
{
    if (!text_starts_with(text_from(text, at), NO_BREAK_SPACE))
        return false;
    size_t start = at;
    while (start > last_stray_end && text.data[start - 1] == ' ')
        start--;
    return start == last_stray_end || text.data[start - 1] == '\n' ||
           (strchr(":,", text.data[at - 1]) && !may_be_in_quotes(text, at));
}

/* Steps over whole blocks of printable ASCII and line feeds, in a loop that compilers vectorise. */
static size_t skip_plain(struct text text, size_t at)
{
    enum { BLOCK = 64 };
    for (; at % BLOCK == 0 && at + BLOCK < text.length; at += BLOCK) {
        const char *block = text.data + at;
        uint8_t odd = 0;
        for (size_t i = 0; i < BLOCK; i++)
            odd |= (uint8_t)(((uint8_t)(block[i] - ' ') >= 0x5f) & (block[i] != '\n'));
        if (odd)
            break;
    }
    return at;
}

bool yaml_replace_bad_bytes(struct text text, struct buffer *patched)
{
    size_t copied = 0;
    size_t stray_end = 0;
    bool bad = false;
    for (size_t at = 0; (at = skip_plain(text, at)) < text.length;) {
        size_t length =
            (uint8_t)(text.data[at] - ' ') < 0x5f ? 1 : acceptable_length(text_from(text, at));
        bool stray = length == 2 && is_stray_space(text, at, stray_end);
        stray_end = stray ? at + 2 : stray_end;
        if (!length || stray) {
            buffer_add(patched, text.data + copied, at - copied);
            buffer_add_text(patched, stray ? " " : "\xef\xbf\xbd");
            bad |= !stray;
            length = MAX_OF(utf8_length(text_from(text, at)), (size_t)1);
            copied = at + length;
        }
        at += length;
    }
    if (copied)
        buffer_add(patched, text.data + copied, text.length - copied);
    return bad;
}

struct repair {
    struct source *source;
    struct diagnostics *list;
    struct text text;
    struct buffer out;
};

/* A place in the text being patched. */
struct spot {
    struct position at;
    struct text line;
    size_t offset; /* in the line */
};

static size_t indentation(struct text line)
{
    size_t width = 0;
    while (width < line.length && is_blank(line.data[width]))
        width++;
    return width;
}

static bool holds_nothing(struct text line)
{
    size_t start = indentation(line);
    return start == line.length || line.data[start] == '#';
}

static struct spot locate(const struct repair *repair, yaml_mark_t mark)
{
    struct text rest = repair->text;
    struct spot spot = {
        {repair->source, (uint32_t)mark.line + 1, (uint32_t)mark.column + 1}, rest, 0};
    for (size_t i = 0; i <= mark.line; i++)
        spot.line = text_take_line(&rest);
    for (size_t i = 0; i < mark.column && spot.offset < spot.line.length; i++)
        spot.offset += MAX_OF(utf8_length(text_from(spot.line, spot.offset)), (size_t)1);
    return spot;
}

static bool stands_on(struct spot spot, char c)
{
    return spot.offset < spot.line.length && spot.line.data[spot.offset] == c;
}

/* Copies the text with `length` bytes at the spot replaced. */
static void splice(struct repair *repair, struct spot spot, size_t length, const char *replacement)
{
    size_t start = (size_t)(spot.line.data - repair->text.data) + spot.offset;
    buffer_add(&repair->out, repair->text.data, start);
    buffer_add_text(&repair->out, replacement);
    buffer_add(&repair->out, repair->text.data + start + length,
               repair->text.length - start - length);
}

static void quote_word(struct repair *repair, struct spot spot, const char *why)
{
    struct text word = text_from(spot.line, spot.offset);
    size_t length = 1;
    while (length < word.length && length < 300 && !strchr(":,]} \t\"\\", word.data[length]))
        length++;
    char quoted[310];
    snprintf(quoted, sizeof quoted, "\"%.*s\"", (int)length, word.data);
    diagnose_error(repair->list, spot.at, "'%c' needs quotes here: %s", word.data[0], why);
    diagnose_fix(repair->list, "write %s", quoted);
    splice(repair, spot, length, quoted);
}

static size_t usual_indentation(struct text rest)
{
    while (rest.length) {
        struct text line = text_take_line(&rest);
        if (!holds_nothing(line) && line.data[0] == ' ' &&
            !text_has(text_before(line, indentation(line)), '\t'))
            return MIN_OF(indentation(line), (size_t)8);
    }
    return 2;
}

/* Tabs on empty lines are only stray; those that indent are reported, all at once. */
static void expand_tabs(struct repair *repair, struct spot from, struct text above)
{
    /* Under a key that is indented with spaces, a tab is meant to go further in. */
    size_t base = text_ends_with(text_trim(above), ":") ? indentation(above) : 0;
    size_t width = usual_indentation(repair->text);
    size_t start = (size_t)(from.line.data - repair->text.data);
    buffer_add(&repair->out, repair->text.data, start);
    uint32_t number = from.at.line;
    for (struct text rest = text_from(repair->text, start); rest.length; number++) {
        struct text line = text_take_line(&rest);
        struct text indent = text_before(line, indentation(line));
        if (text_has(indent, '\t') && !holds_nothing(line)) {
            diagnose_error(
                repair->list,
                (struct position){repair->source, number, (uint32_t)text_find(indent, '\t') + 1},
                "a tab as indentation, which YAML does not allow");
            diagnose_fix(repair->list, "indent with spaces");
        }
        if (text_starts_with(indent, "\t"))
            buffer_printf(&repair->out, "%*s", (int)base, "");
        else if (!holds_nothing(line))
            base = text_ends_with(text_trim(line), ":") ? indent.length : 0;
        for (size_t i = 0; i < indent.length; i++)
            buffer_add(&repair->out, "        ", indent.data[i] == '\t' ? width : 1);
        buffer_add(&repair->out, line.data + indent.length, line.length - indent.length);
        buffer_add_u8(&repair->out, '\n');
    }
}

/* Finds `key:value` at the start of the spot's line. */
static bool add_missing_space(struct repair *repair, struct spot spot)
{
    size_t start = indentation(spot.line);
    size_t colon = text_find(spot.line, ':');
    if (holds_nothing(spot.line) || colon == start || colon + 1 >= spot.line.length)
        return false;
    struct text key = text_from(text_before(spot.line, colon), start);
    if (strchr(" \t:/", spot.line.data[colon + 1]) || text_has(key, ' ') || text_has(key, '['))
        return false;
    spot.offset = colon + 1;
    spot.at.column = (uint32_t)utf8_count(text_before(spot.line, colon)) + 1;
    diagnose_error(repair->list, spot.at, "a space is missing after the colon");
    diagnose_fix(repair->list, "write %.*s: %.*s", TEXT_ARGS(key),
                 TEXT_ARGS(text_from(spot.line, colon + 1)));
    splice(repair, spot, 0, " ");
    return true;
}

/* Empties the line, and those below that are indented under it. */
static void drop_entry(struct repair *repair, struct spot spot)
{
    size_t start = (size_t)(spot.line.data - repair->text.data);
    buffer_add(&repair->out, repair->text.data, start);
    struct text rest = text_from(repair->text, start);
    struct text ahead = rest;
    text_take_line(&ahead);
    for (bool inside = true; inside && rest.length;) {
        rest = ahead;
        buffer_add_u8(&repair->out, '\n');
        struct text line = text_take_line(&ahead);
        inside = holds_nothing(line) || indentation(line) > indentation(spot.line);
    }
    buffer_add(&repair->out, rest.data, rest.length);
}

static void explain_structure(struct repair *repair, const yaml_parser_t *parser, struct spot spot,
                              struct spot opened)
{
    const char *context = parser->context ? parser->context : "";
    struct diagnostics *list = repair->list;
    if (text_starts_with(spot.line, "```")) {
        diagnose_error(list, spot.at, "a Markdown fence was copied with the YAML");
        diagnose_fix(list, "remove this line");
    } else if (stands_on(spot, ':') && memmem(spot.line.data, spot.line.length, "::", 2)) {
        diagnose_error(list, spot.at, "YAML takes the colon of this address for its own");
        diagnose_fix(list, "put an IPv6 address in quotes: \"::\" or \"[::1]:2053\"");
    } else if (strstr(context, "flow") && (stands_on(opened, '[') || stands_on(opened, '{'))) {
        diagnose_error(list, opened.at, "this '%c' is not closed, or a comma is missing inside it",
                       opened.line.data[opened.offset]);
        diagnose_fix(list, "end it with '%c', and put values that hold any of , [ ] { } in quotes",
                     stands_on(opened, '[') ? ']' : '}');
        spot = opened;
    } else if (strstr(context, "quoted scalar") && strstr(parser->problem, "found unexpected")) {
        diagnose_error(list, opened.at, "this quote is never closed");
        diagnose_fix(list, "add the closing quote");
        spot = opened;
    } else if (strstr(parser->problem, "escape")) {
        diagnose_error(list, spot.at,
                       "a backslash in double quotes starts a YAML escape, and this is none");
        diagnose_fix(list, "use single quotes, in which a backslash is itself");
    } else if (strstr(context, "simple key")) {
        diagnose_error(list, opened.at, "this line has no 'key: value'");
        diagnose_fix(list, "put a colon and a space after the key");
        spot = opened;
    } else if (strstr(parser->problem, "mapping values")) {
        diagnose_error(list, spot.at, "a colon where YAML expects none");
        diagnose_fix(list, "check the indentation; write nested keys as name: {KEY: value}, and "
                           "quote a value that ends in a colon");
    } else {
        diagnose_error(list, spot.at, "invalid YAML: %s", parser->problem);
        diagnose_fix(list,
                     "line up the entry with those beside it, and check its quotes and brackets");
    }
    drop_entry(repair, spot);
}

static void explain(struct repair *repair, const yaml_parser_t *parser)
{
    struct spot spot = locate(repair, parser->problem_mark);
    struct spot opened = parser->context ? locate(repair, parser->context_mark) : spot;
    struct spot above =
        locate(repair, (yaml_mark_t){.line = spot.at.line > 1 ? spot.at.line - 2 : 0});
    if (stands_on(spot, '\t') && spot.offset < indentation(spot.line))
        expand_tabs(repair, spot, above.line);
    else if (stands_on(spot, '\t') && strstr(parser->problem, "cannot start"))
        splice(repair, spot, 1, " ");
    else if (stands_on(spot, '@') && strstr(parser->problem, "cannot start"))
        quote_word(repair, spot, "YAML reserves it");
    else if (stands_on(opened, '*') && parser->context && strstr(parser->context, "alias"))
        quote_word(repair, opened, "YAML takes it for an alias");
    else if (!(parser->context && strstr(parser->context, "simple key") &&
               add_missing_space(repair, opened)) &&
             !(strstr(parser->problem, "mapping values") && add_missing_space(repair, above)))
        explain_structure(repair, parser, spot, opened);
}

bool yaml_repair(const yaml_parser_t *parser, struct source *source, struct buffer *patched,
                 struct diagnostics *list)
{
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem) {
        diagnose_error(list, (struct position){.source = source}, "out of memory");
        return false;
    }
    struct repair repair = {source,
                            list,
                            patched->size ? (struct text){buffer_text(patched), patched->size}
                                          : source_text(source),
                            {0}};
    explain(&repair, parser);
    bool changed = !repair.out.failed && repair.out.size &&
                   (repair.out.size != repair.text.length ||
                    memcmp(repair.out.data, repair.text.data, repair.out.size) != 0);
    buffer_free(patched);
    *patched = repair.out;
    return changed;
}
