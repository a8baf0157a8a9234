#include "input/source.h"

#include "../support/unit.h"

TABLE_TEST(any_encoding_gives_the_same_text, encodings)
{
    static const char text[] = "a: \xc3\xa9\n\xf0\x9f\x94\xa5\n";
    struct source source;
    struct problem problem;
    put_encoded("file", text, row);
    ck_assert(source_read(&source, "file", &problem));
    assert_text(buffer_text(&source.content), text);
    struct position at = source_position(&source, strlen(text) - 1);
    ck_assert(at.line == 2 && at.column == 2);
    source_free(&source);
}

static const struct {
    const char *hex, *words;
} damaged[] = {{"fffe 6100 62", "UTF-16 text, but is damaged"},
               {"feff d800 0061", "damaged"},
               {"616263 00 64", "NUL bytes"}};

TABLE_TEST(what_is_no_text_is_refused, damaged)
{
    struct cursor bytes = hex_bytes(row->hex);
    struct source source;
    struct problem problem;
    ck_assert(!source_from_memory(&source, "file",
                                  (struct text){(const char *)bytes.data, bytes.size}, &problem));
    assert_has(problem.what, row->words);
    source_free(&source);
}
