/* Makes and compares text. */
#include <stdlib.h>

#include "unit.h"

void check_text(const char *text, const char *words, bool is_wanted, const char *file, int line)
{
    if (!text || (strstr(text, words) != NULL) != is_wanted)
        _ck_assert_failed(file, line, "Failed", "%s '%s' in:\n%.8000s",
                          is_wanted ? "expected" : "did not expect", words, text ? text : "NULL");
}

void check_equal(const char *text, const char *expected, const char *file, int line)
{
    if (!text || strcmp(text, expected) != 0)
        _ck_assert_failed(file, line, "Failed", "expected:\n%.8000s\nbut got:\n%.8000s", expected,
                          text ? text : "NULL");
}

const char *take_text(struct buffer *buffer)
{
    const char *text = buffer_text(buffer);
    ck_assert(!buffer->failed);
    at_end(free, buffer->data);
    *buffer = (struct buffer){0};
    return text;
}

const char *printed(const char *format, ...)
{
    struct buffer out = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&out, format, arguments);
    va_end(arguments);
    return take_text(&out);
}

const char *repeated(const char *text, size_t times)
{
    struct buffer out = {0};
    while (times--)
        buffer_add_text(&out, text);
    return take_text(&out);
}

const char *replaced(const char *text, const char *old, const char *new)
{
    struct buffer out = {0};
    for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
        buffer_printf(&out, "%.*s%s", (int)(found - text), text, new);
    buffer_add_text(&out, text);
    return take_text(&out);
}

size_t occurrences(const char *text, const char *words)
{
    size_t count = 0;
    for (; (text = strstr(text, words)); text += strlen(words))
        count++;
    return count;
}

const char *take_messages(struct diagnostics *list)
{
    struct buffer out = {0};
    diagnostics_render(list, &out);
    diagnostics_free(list);
    return take_text(&out);
}
