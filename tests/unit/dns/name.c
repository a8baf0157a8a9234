#include "../support/unit.h"

TEST(names_sort_canonically)
{
    static const char *const sorted[] = {
        ".",           "arpa",          "home.arpa",    "\\000.home.arpa", "*.home.arpa",
        "a.home.arpa", "Z.a.home.arpa", "aa.home.arpa", "\\200.home.arpa", NULL};
    for (int i = 0; sorted[i]; i++) {
        for (int j = 0; sorted[j]; j++) {
            int order = name_compare(wire_name(sorted[i]), wire_name(sorted[j]));
            ck_assert_int_eq((order > 0) - (order < 0), (i > j) - (i < j));
        }
    }
}

TEST(only_letters_fold_at_any_length)
{
    for (uint8_t length = 1; length < 20; length++) {
        for (int byte = 0; byte < 256; byte++) {
            uint8_t name[NAME_SIZE] = {length};
            uint8_t lower[NAME_SIZE];
            memset(name + 1, byte, length);
            ck_assert_uint_eq(name_copy_lower(lower, name), length + 2U);
            for (size_t i = 1; i <= length; i++)
                ck_assert_int_eq(lower[i], byte >= 'A' && byte <= 'Z' ? byte + 32 : byte);
        }
    }
}

TEST(a_comparison_sees_every_byte_and_no_case)
{
    for (size_t size = 1; size <= 26; size++) {
        for (size_t at = 0; at < size; at++) {
            const uint8_t *alphabet = (const uint8_t *)"abcdefghijklmnopqrstuvwxyz";
            uint8_t other[26];
            memcpy(other, alphabet, sizeof other);
            other[at] ^= 0x20;
            ck_assert(bytes_equal_ignoring_case(alphabet, other, size));
            other[at] = '-';
            ck_assert(!bytes_equal_ignoring_case(alphabet, other, size));
        }
    }
}

TEST(a_name_in_a_message_may_be_255_bytes_long_and_must_be_whole)
{
    for (size_t length = NAME_SIZE; length <= NAME_SIZE + 1; length++) {
        uint8_t wire[NAME_SIZE + 1] = {
            [0] = 63, [64] = 63, [128] = 63, [192] = (uint8_t)(length - 194)};
        uint8_t name[NAME_SIZE];
        for (size_t size = 0; size <= length; size++) {
            struct cursor cursor = cursor_over(wire, size);
            bool is_good = size == NAME_SIZE && length == NAME_SIZE;
            ck_assert_uint_eq(cursor_name(&cursor, name), is_good ? NAME_SIZE : 0);
            ck_assert(is_good ? !cursor.fault && cursor.at == size && !memcmp(name, wire, size)
                              : cursor.fault != NULL);
        }
    }
}

TEST(within_goes_by_labels)
{
    ck_assert(name_is_within(wire_name("NAS.home.arpa"), wire_name("Home.arpa")));
    ck_assert(!name_is_within(wire_name("x\\004home.arpa"), wire_name("home.arpa")));
    ck_assert(!name_is_below(wire_name("home.arpa"), wire_name("home.arpa")));
}

TEST(text_escapes_round_trip)
{
    struct name_text text = name_text(wire_name("a\\.b\\032\\\\\\255.c"));
    ck_assert_str_eq(text.text, "a\\.b\\032\\\\\\255.c.");
}

TEST(limits_of_text)
{
    char text[300];
    uint8_t name[NAME_SIZE];
    struct problem problem;
    memset(text, 'a', sizeof text);
    ck_assert(name_parse((struct text){text, 63}, NAME_ROOT, name, &problem));
    ck_assert(!name_parse((struct text){text, 64}, NAME_ROOT, name, &problem));
    text[63] = text[127] = text[191] = '.';
    ck_assert(name_parse((struct text){text, 253}, NAME_ROOT, name, &problem) &&
              name_length(name) == 255);
    ck_assert(!name_parse((struct text){text, 254}, NAME_ROOT, name, &problem));
    ck_assert(!name_parse(text_of("a..b"), NAME_ROOT, name, &problem));
    ck_assert(!name_parse(text_of("a\\256"), NAME_ROOT, name, &problem));
}
