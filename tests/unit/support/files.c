/* Writes and reads the files of a test. */
#include <iconv.h>
#include <stdio.h>

#include "os/file.h"
#include "unit.h"

#define BOM "\xef\xbb\xbf"

const struct encoding_row encodings[] = {{"UTF-8", "", "\n"},       {"UTF-8", BOM, "\n"},
                                         {"UTF-8", "", "\r\n"},     {"UTF-8", "", "\r"},
                                         {"UTF-16LE", BOM, "\r\n"}, {"UTF-16BE", BOM, "\n"},
                                         {"UTF-16LE", "", "\r\n"},  {"UTF-32BE", BOM, "\n"}};

void put_file(const char *path, const void *data, size_t size)
{
    const char *slash = strrchr(path, '/');
    ck_assert(!slash || file_make_folder(printed("%.*s", (int)(slash - path), path)));
    FILE *file = fopen(path, "wb");
    ck_assert(file && (!size || fwrite(data, size, 1, file) == 1) && !fclose(file));
}

void put_text(const char *path, const char *text)
{
    put_file(path, text, strlen(text));
}

void put_encoded(const char *path, const char *text, const struct encoding_row *encoding)
{
    char *in = (char *)printed("%s%s", encoding->start, replaced(text, "\n", encoding->line_end));
    size_t left = strlen(in);
    size_t room = left * 4;
    char *start = (char *)repeated(" ", room);
    char *end = start;
    iconv_t converter = iconv_open(encoding->charset, "UTF-8");
    ck_assert(iconv(converter, &in, &left, &end, &room) == 0);
    iconv_close(converter);
    put_file(path, start, (size_t)(end - start));
}

struct buffer file_content(const char *path)
{
    struct buffer content = {0};
    struct problem problem;
    ck_assert_msg(file_read(path, &content, &problem), "%s: %s", path, problem.what);
    return content;
}

const char *file_text(const char *path)
{
    struct buffer content = file_content(path);
    return take_text(&content);
}
