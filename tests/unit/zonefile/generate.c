#include "zonefile/generate.h"

#include "../support/unit.h"

static const struct {
    const char *pattern;
    uint64_t number;
    const char *text; /* NULL: it is refused */
} patterns[] = {{"h$", 12, "h12"},       {"a\\$$$$", 1, "a\\$$1"},   {"${-8,3,d}", 12, "004"},
                {"${0,0,x}", 255, "ff"}, {"${100,4,X}", 12, "0070"}, {"${0,3,o}", 8, "010"},
                {"${1}", 8, "9"},        {"${0,3,n}", 255, "f.f"},   {"${0,5,N}", 26, "A.1.0"},
                {"${-2}", 1, NULL},      {"${0,1,q}", 1, NULL},      {"${0", 1, NULL}};

TABLE_TEST(a_pattern_is_expanded, patterns)
{
    struct buffer out = {0};
    struct problem problem;
    bool is_valid = generate_expand(text_of(row->pattern), row->number, &out, &problem);
    const char *text = take_text(&out);
    assert_text(is_valid ? text : "refused", row->text ? row->text : "refused");
}
