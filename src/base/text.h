/* Reads numbers, durations and words as people write them. Pure functions over borrowed text, for
 * any thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/buffer.h"

/* A borrowed piece of text, not terminated. */
struct text {
    const char *data;
    size_t length;
};

/* For "%.*s" in a message; long text is cut. */
#define TEXT_ARGS(text) (int)MIN_OF((text).length, (size_t)100), (text).data

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}
static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}
static inline uint8_t ascii_lower(uint8_t c)
{
    return (uint8_t)(c - 'A') < 26 ? c | 0x20 : c;
}

struct text text_of(const char *string);
static inline struct text text_before(struct text text, size_t at)
{
    return (struct text){text.data, at};
}
static inline struct text text_from(struct text text, size_t at)
{
    return (struct text){text.data + at, text.length - at};
}
/* The offset of the first `c`, or the length. */
size_t text_find(struct text text, char c);
static inline bool text_has(struct text text, char c)
{
    return text_find(text, c) < text.length;
}
/* U+00A0, which comes with text pasted from a web page. */
#define NO_BREAK_SPACE "\xc2\xa0"
/* Drops blanks and no-break spaces from both ends. */
struct text text_trim(struct text text);

/* Takes the text up to the first blank off it, and trims the rest. */
struct text text_take_word(struct text *rest);
/* Takes the text up to the first `end` off it, and drops that character. */
static inline struct text text_take_until(struct text *rest, char end)
{
    struct text part = text_before(*rest, text_find(*rest, end));
    *rest = text_from(*rest, MIN_OF(part.length + 1, rest->length));
    return part;
}
static inline struct text text_take_line(struct text *rest)
{
    return text_take_until(rest, '\n');
}

/* These ignore letter case. */
bool text_is(struct text text, const char *word);
bool text_is_among(struct text text, const char *const *words); /* NULL ends the words */
bool text_starts_with(struct text text, const char *prefix);
bool text_ends_with(struct text text, const char *suffix);

/* Copies into a C string; false if it does not fit or holds a NUL. */
bool text_to_string(struct text text, char *string, size_t size);
bool text_to_number(struct text text, uint64_t max, uint64_t *number);
/* Seconds, or parts with the units s, m, h, d and w. */
bool text_to_duration(struct text text, uint32_t max, uint32_t *seconds);
struct duration_text {
    char text[32];
};
/* The duration in its two largest units, as in 1h30m. */
struct duration_text duration_text(uint64_t seconds);
/* Bytes, or a number with a unit such as KiB or MB. */
bool text_to_size(struct text text, uint64_t *bytes);
bool text_to_bool(struct text text, bool *value);

/* Finds the word most like a mistyped one. Start with only `typed` set. */
struct nearest {
    struct text typed;
    const char *word; /* NULL while none is near enough */
    size_t distance;
};
/* True if the word is the best so far. */
bool nearest_offer(struct nearest *nearest, const char *word);

/* The length of the valid UTF-8 character that starts the text, or 0. */
size_t utf8_length(struct text text);
size_t utf8_count(struct text text);
/* Adds text with control characters and invalid UTF-8 written as \xHH. */
void buffer_add_printable(struct buffer *buffer, struct text text);
bool text_is_ascii(struct text text);
