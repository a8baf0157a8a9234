#include "input/source.h"

#include <errno.h>
#include <string.h>

#include "os/file.h"

static void add_utf8(struct buffer *out, uint32_t code)
{
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    buffer_add_u8(out, (uint8_t)(leads[more] | code >> (6 * more)));
    while (more--)
        buffer_add_u8(out, (uint8_t)(0x80 | (code >> (6 * more) & 0x3f)));
}

struct encoding {
    size_t unit; /* bytes in a code unit */
    bool big_endian;
};

/* By the byte order mark or, as YAML has it, by the zeros around a first ASCII character. */
static struct encoding detect_encoding(const uint8_t *b, size_t size)
{
    if (size >= 4 && !b[0] && !b[1] && (b[2] || b[3]))
        return (struct encoding){4, true};
    if (size >= 4 && b[0] && !b[2] && !b[3])
        return (struct encoding){4, false};
    if (size >= 2 && ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1])))
        return (struct encoding){2, true};
    if (size >= 2 && ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1])))
        return (struct encoding){2, false};
    return (struct encoding){1, false};
}

static uint32_t code_unit(const uint8_t *bytes, struct encoding encoding)
{
    uint32_t code = 0;
    for (size_t i = 0; i < encoding.unit; i++)
        code = code << 8 | bytes[encoding.big_endian ? i : encoding.unit - 1 - i];
    return code;
}

static bool convert_to_utf8(struct buffer *content, struct encoding encoding,
                            struct problem *problem)
{
    struct buffer out = {0};
    bool valid = content->size % encoding.unit == 0;
    for (size_t at = 0; valid && at < content->size; at += encoding.unit) {
        uint32_t code = code_unit(content->data + at, encoding);
        if (encoding.unit == 2 && (code & 0xfc00) == 0xd800 && at + 2 < content->size) {
            at += 2;
            uint32_t low = code_unit(content->data + at, encoding);
            valid = (low & 0xfc00) == 0xdc00;
            code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        }
        valid = valid && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
        add_utf8(&out, valid ? code : '?');
    }
    buffer_free(content);
    *content = out;
    if (valid)
        return true;
    problem_set(problem, "the file starts like UTF-%zu text, but is damaged or cut short",
                encoding.unit * 8);
    return problem_fix(problem, "save it again as UTF-8");
}

static void unify_line_ends(struct buffer *content)
{
    if (!memchr(content->data, '\r', content->size))
        return;
    size_t kept = 0;
    for (size_t at = 0; at < content->size; at++) {
        uint8_t c = content->data[at];
        if (c != '\r')
            content->data[kept++] = c;
        else if (at + 1 == content->size || content->data[at + 1] != '\n')
            content->data[kept++] = '\n';
    }
    content->size = kept;
}

static bool normalise(struct buffer *content, struct problem *problem)
{
    struct encoding encoding = detect_encoding(content->data, content->size);
    if (encoding.unit > 1 && !convert_to_utf8(content, encoding, problem))
        return false;
    if (content->failed)
        return problem_set(problem, "out of memory");
    if (!content->size)
        return true;
    size_t marks = 0;
    while (content->size - marks >= 3 && !memcmp(content->data + marks, "\xef\xbb\xbf", 3))
        marks += 3;
    if (marks) {
        content->size -= marks;
        memmove(content->data, content->data + marks, content->size);
    }
    /* DOS editors end a file with Ctrl-Z. */
    if (content->size && content->data[content->size - 1] == 0x1a)
        content->size--;
    unify_line_ends(content);
    if (!memchr(content->data, 0, content->size))
        return true;
    problem_describe(problem, "the file holds NUL bytes, so it is not text");
    problem->error = EILSEQ;
    return problem_fix(
        problem,
        "if it was cut short by a crash, restore it; otherwise save it as plain UTF-8 text");
}

bool source_read(struct source *source, const char *path, struct problem *problem)
{
    *source = (struct source){.path = path};
    return file_read(path, &source->content, problem) && normalise(&source->content, problem);
}

bool source_from_memory(struct source *source, const char *path, struct text content,
                        struct problem *problem)
{
    *source = (struct source){.path = path};
    buffer_add(&source->content, content.data, content.length);
    return normalise(&source->content, problem);
}

void source_free(struct source *source)
{
    buffer_free(&source->content);
    buffer_free(&source->line_starts);
}

static size_t count_lines(struct source *source)
{
    struct text text = source_text(source);
    if (!source->line_starts.size)
        for (uint32_t at = 0; at <= text.length;
             at += (uint32_t)text_find(text_from(text, at), '\n') + 1)
            buffer_add(&source->line_starts, &at, sizeof at);
    return BUFFER_COUNT(&source->line_starts, uint32_t);
}

struct text source_line(struct source *source, uint32_t line)
{
    size_t count = count_lines(source);
    if (line == 0 || line > count)
        return text_of("");
    const uint32_t *starts = BUFFER_ITEMS(&source->line_starts, uint32_t);
    struct text text = source_text(source);
    return text_from(line < count ? text_before(text, starts[line] - 1) : text, starts[line - 1]);
}

struct position source_position(struct source *source, size_t offset)
{
    size_t low = 0;
    size_t high = count_lines(source);
    if (!high)
        return (struct position){source, 0, 0};
    const uint32_t *starts = BUFFER_ITEMS(&source->line_starts, uint32_t);
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (starts[middle] <= offset)
            low = middle;
        else
            high = middle;
    }
    struct text before = text_from(text_before(source_text(source), offset), starts[low]);
    return (struct position){source, (uint32_t)low + 1, (uint32_t)utf8_count(before) + 1};
}
