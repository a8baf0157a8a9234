#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct text text_of(const char *string)
{
    return (struct text){string, strlen(string)};
}

size_t text_find(struct text text, char c)
{
    const char *found = text.length ? memchr(text.data, c, text.length) : NULL;
    return found ? (size_t)(found - text.data) : text.length;
}

static size_t blank_length(const char *at, size_t left)
{
    if (left >= 1 && is_blank(at[0]))
        return 1;
    return left >= 2 && at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

struct text text_trim(struct text text)
{
    for (size_t blank; (blank = blank_length(text.data, text.length));)
        text = text_from(text, blank);
    for (;;) {
        if (text.length >= 1 && is_blank(text.data[text.length - 1]))
            text.length--;
        else if (text.length >= 2 && blank_length(text.data + text.length - 2, 2) == 2)
            text.length -= 2;
        else
            return text;
    }
}

bool text_is(struct text text, const char *word)
{
    for (size_t i = 0; i < text.length; i++)
        if (!word[i] || ascii_lower((uint8_t)text.data[i]) != ascii_lower((uint8_t)word[i]))
            return false;
    return !word[text.length];
}

bool text_is_among(struct text text, const char *const *words)
{
    while (*words && !text_is(text, *words))
        words++;
    return *words;
}

bool text_starts_with(struct text text, const char *prefix)
{
    size_t length = strlen(prefix);
    return text.length >= length && text_is(text_before(text, length), prefix);
}

bool text_ends_with(struct text text, const char *suffix)
{
    size_t length = strlen(suffix);
    return text.length >= length && text_is(text_from(text, text.length - length), suffix);
}

bool text_to_string(struct text text, char *string, size_t size)
{
    if (text.length >= size || text_has(text, 0))
        return false;
    if (text.length)
        memcpy(string, text.data, text.length);
    string[text.length] = 0;
    return true;
}

bool text_to_number(struct text text, uint64_t max, uint64_t *number)
{
    uint64_t value = 0;
    for (size_t i = 0; i < text.length; i++) {
        uint64_t digit = (uint64_t)(text.data[i] - '0');
        if (!is_digit(text.data[i]) || digit > max || value > (max - digit) / 10)
            return false;
        value = value * 10 + digit;
    }
    *number = value;
    return text.length > 0;
}

static bool take_number(struct text *text, uint64_t max, uint64_t *number)
{
    size_t digits = 0;
    while (digits < text->length && is_digit(text->data[digits]))
        digits++;
    bool valid = text_to_number(text_before(*text, digits), max, number);
    *text = text_trim(text_from(*text, digits));
    return valid;
}

bool text_to_duration(struct text text, uint32_t max, uint32_t *seconds)
{
    static const char units[] = "smhdw";
    static const uint32_t unit_seconds[] = {1, 60, 3600, 86400, 604800};
    uint64_t total = 0;
    do {
        uint64_t part;
        if (!take_number(&text, max, &part))
            return false;
        if (text.length) {
            const char *unit = memchr(units, ascii_lower((uint8_t)text.data[0]), sizeof units - 1);
            if (!unit)
                return false;
            part *= unit_seconds[unit - units];
            text = text_trim(text_from(text, 1));
        }
        total += part;
        if (total > max)
            return false;
    } while (text.length);
    *seconds = (uint32_t)total;
    return true;
}

struct duration_text duration_text(uint64_t seconds)
{
    static const uint32_t sizes[] = {86400, 3600, 60, 1};
    struct duration_text out;
    size_t unit = 0;
    while (unit < 3 && seconds < sizes[unit])
        unit++;
    int length =
        snprintf(out.text, sizeof out.text, "%" PRIu64 "%c", seconds / sizes[unit], "dhms"[unit]);
    unsigned rest = unit < 3 ? (unsigned)(seconds % sizes[unit] / sizes[unit + 1]) : 0;
    if (rest)
        snprintf(out.text + length, sizeof out.text - (size_t)length, "%u%c", rest,
                 "dhms"[unit + 1]);
    return out;
}

bool text_to_size(struct text text, uint64_t *bytes)
{
    static const struct {
        const char *name;
        uint32_t bytes;
    } units[] = {{"", 1},        {"B", 1},         {"K", 1 << 10},    {"KiB", 1 << 10},
                 {"KB", 1000},   {"M", 1 << 20},   {"MiB", 1 << 20},  {"MB", 1000000},
                 {"G", 1 << 30}, {"GiB", 1 << 30}, {"GB", 1000000000}};
    uint64_t number;
    if (!take_number(&text, UINT64_MAX, &number))
        return false;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (text_is(text, units[i].name))
            return !__builtin_mul_overflow(number, units[i].bytes, bytes);
    return false;
}

bool text_to_bool(struct text text, bool *value)
{
    *value = text_is(text, "true") || text_is(text, "yes") || text_is(text, "on");
    return *value || text_is(text, "false") || text_is(text, "no") || text_is(text, "off");
}

enum { NEAREST_MAX_LENGTH = 255 };

/* Insertions, deletions, replacements and swaps of neighbours each count one. */
static size_t edit_distance(struct text a, struct text b)
{
    uint16_t rows[3][NEAREST_MAX_LENGTH + 1] = {{0}};
    for (size_t j = 0; j <= b.length; j++)
        rows[0][j] = (uint16_t)j;
    for (size_t i = 1; i <= a.length; i++) {
        uint16_t *row = rows[i % 3];
        const uint16_t *above = rows[(i + 2) % 3];
        uint8_t letter = ascii_lower((uint8_t)a.data[i - 1]);
        row[0] = (uint16_t)i;
        for (size_t j = 1; j <= b.length; j++) {
            uint8_t other = ascii_lower((uint8_t)b.data[j - 1]);
            int best = MIN_OF(MIN_OF(above[j], row[j - 1]) + 1, above[j - 1] + (letter != other));
            if (i > 1 && j > 1 && letter == ascii_lower((uint8_t)b.data[j - 2]) &&
                other == ascii_lower((uint8_t)a.data[i - 2]))
                best = MIN_OF(best, rows[(i + 1) % 3][j - 2] + 1);
            row[j] = (uint16_t)best;
        }
    }
    return rows[a.length % 3][b.length];
}

bool nearest_offer(struct nearest *nearest, const char *word)
{
    struct text known = text_of(word);
    size_t longer = MAX_OF(known.length, nearest->typed.length);
    size_t allowed = nearest->word ? nearest->distance : MIN_OF(longer / 2, (size_t)3) + 1;
    if (longer > NEAREST_MAX_LENGTH ||
        longer - MIN_OF(known.length, nearest->typed.length) >= allowed)
        return false;
    size_t distance = edit_distance(nearest->typed, known);
    if (distance >= allowed)
        return false;
    nearest->word = word;
    nearest->distance = distance;
    return true;
}

size_t utf8_length(struct text text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text.data;
    if (!text.length || bytes[0] < 0x80)
        return text.length > 0;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || length > text.length)
        return 0;
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3f);
    }
    return code < least[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? 0
                                                                                         : length;
}

size_t utf8_count(struct text text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.length; i++)
        count += (text.data[i] & 0xc0) != 0x80;
    return count;
}

void buffer_add_printable(struct buffer *buffer, struct text text)
{
    while (text.length) {
        size_t length = utf8_length(text);
        uint8_t first = (uint8_t)text.data[0];
        bool control = first < 0x20 || first == 0x7f ||
                       (length == 2 && first == 0xc2 && (uint8_t)text.data[1] < 0xa0);
        if (length && !control) {
            buffer_add(buffer, text.data, length);
        } else {
            buffer_printf(buffer, "\\x%02x", first);
            length = 1;
        }
        text = text_from(text, length);
    }
}

struct text text_take_word(struct text *rest)
{
    size_t length = 0;
    while (length < rest->length && !is_blank(rest->data[length]))
        length++;
    struct text word = text_before(*rest, length);
    *rest = text_trim(text_from(*rest, length));
    return word;
}

bool text_is_ascii(struct text text)
{
    unsigned all = 0;
    for (size_t i = 0; i < text.length; i++)
        all |= (uint8_t)text.data[i];
    return !(all & 0x80);
}
