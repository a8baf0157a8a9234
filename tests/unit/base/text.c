#include "base/text.h"

#include "../support/unit.h"

TEST(durations)
{
    static const struct {
        const char *text;
        long seconds;
    } cases[] = {{"0", 0},           {"90", 90},     {"90s", 90},    {"1h30m", 5400},
                 {"1H 30M", 5400},   {"2d", 172800}, {"1w", 604800}, {"2147483647", 2147483647},
                 {"2147483648", -1}, {"4000w", -1},  {"", -1},       {"h", -1},
                 {"-1", -1},         {"1x", -1},     {"1.5h", -1},   {"99999999999999999999", -1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint32_t seconds;
        ck_assert_int_eq(
            text_to_duration(text_of(cases[i].text), INT32_MAX, &seconds) ? (long)seconds : -1,
            cases[i].seconds);
    }
}

TEST(sizes)
{
    uint64_t bytes;
    ck_assert(text_to_size(text_of("32MiB"), &bytes) && bytes == 32U << 20);
    ck_assert(text_to_size(text_of("2 kb"), &bytes) && bytes == 2000);
    ck_assert(!text_to_size(text_of("99999999999999GiB"), &bytes));
    ck_assert(!text_to_size(text_of("MiB"), &bytes));
}

TEST(nearest_word)
{
    struct nearest swapped = {.typed = text_of("lisetn")};
    struct nearest unlike = {.typed = text_of("banana")};
    for (const char *const *word = (const char *const[]){"zones", "listen", "log", NULL}; *word;
         word++) {
        nearest_offer(&swapped, *word);
        nearest_offer(&unlike, *word);
    }
    ck_assert_str_eq(swapped.word, "listen");
    ck_assert_ptr_null(unlike.word);
}

TEST(printable_text_has_no_controls)
{
    struct buffer out = {0};
    buffer_add_printable(&out, text_of("caf\xc3\xa9\n\033[0m\xe9\xc2\x9b"));
    ck_assert_str_eq(buffer_text(&out), "caf\xc3\xa9\\x0a\\x1b[0m\\xe9\\xc2\\x9b");
    buffer_free(&out);
}
