#include "dns/name.h"

#include <string.h>

#include "base/text.h"

/* Length bytes are below 'A', so a whole name can be folded without finding its labels. */
static inline uint64_t lower_word(const uint8_t *bytes)
{
    const uint64_t ones = 0x0101010101010101U;
    uint64_t word;
    memcpy(&word, bytes, 8);
    uint64_t low_bits = word & ones * 0x7f;
    uint64_t from_a = low_bits + ones * (0x80 - 'A');
    uint64_t past_z = low_bits + ones * (0x7f - 'Z');
    return word | (from_a & ~past_z & ~word & ones * 0x80) >> 2;
}

static inline bool words_equal(const uint8_t *a, const uint8_t *b)
{
    return !memcmp(a, b, 8) || lower_word(a) == lower_word(b);
}

size_t name_labels(const uint8_t *name)
{
    size_t count = 0;
    for (; *name; name = name_parent(name))
        count++;
    return count;
}

const uint8_t *name_suffix(const uint8_t *name, size_t labels)
{
    for (size_t count = name_labels(name); count > labels; count--)
        name = name_parent(name);
    return name;
}

size_t name_copy(uint8_t *out, const uint8_t *name)
{
    size_t length = name_length(name);
    memmove(out, name, length);
    return length;
}

size_t name_copy_lower(uint8_t *out, const uint8_t *name)
{
    size_t length = name_length(name);
    if (length < 8) {
        for (size_t at = 0; at < length; at++)
            out[at] = ascii_lower(name[at]);
        return length;
    }
    uint64_t last = lower_word(name + length - 8);
    for (size_t at = 0; at + 8 < length; at += 8) {
        uint64_t word = lower_word(name + at);
        memcpy(out + at, &word, 8);
    }
    memcpy(out + length - 8, &last, 8);
    return length;
}

size_t name_join(uint8_t *out, const uint8_t *labels, size_t size, const uint8_t *suffix)
{
    size_t length = name_length(suffix);
    if (size + length > NAME_SIZE)
        return 0;
    memmove(out, labels, size);
    memcpy(out + size, suffix, length);
    return size + length;
}

bool bytes_equal_ignoring_case(const uint8_t *a, const uint8_t *b, size_t size)
{
    if (size < 8) {
        for (size_t at = 0; at < size; at++)
            if (a[at] != b[at] && ascii_lower(a[at]) != ascii_lower(b[at]))
                return false;
        return true;
    }
    for (size_t at = 0; at + 8 < size; at += 8)
        if (!words_equal(a + at, b + at))
            return false;
    return words_equal(a + size - 8, b + size - 8);
}

bool name_equal(const uint8_t *a, const uint8_t *b)
{
    size_t length = name_length(a);
    return length == name_length(b) && bytes_equal_ignoring_case(a, b, length);
}

bool name_is_within(const uint8_t *name, const uint8_t *ancestor)
{
    size_t wanted = name_length(ancestor);
    size_t length = name_length(name);
    for (; length > wanted; name = name_parent(name))
        length -= name[0] + 1U;
    return length == wanted && bytes_equal_ignoring_case(name, ancestor, length);
}

bool name_is_below(const uint8_t *name, const uint8_t *ancestor)
{
    return *name && name_is_within(name_parent(name), ancestor);
}

static size_t list_labels(const uint8_t *name, const uint8_t *labels[NAME_MAX_LABELS])
{
    size_t count = 0;
    for (; *name; name = name_parent(name))
        labels[count++] = name;
    return count;
}

int name_compare(const uint8_t *a, const uint8_t *b)
{
    const uint8_t *a_labels[NAME_MAX_LABELS];
    const uint8_t *b_labels[NAME_MAX_LABELS];
    size_t a_left = list_labels(a, a_labels);
    size_t b_left = list_labels(b, b_labels);
    while (a_left && b_left) {
        const uint8_t *x = a_labels[--a_left];
        const uint8_t *y = b_labels[--b_left];
        for (size_t i = 1; i <= x[0] && i <= y[0]; i++)
            if (ascii_lower(x[i]) != ascii_lower(y[i]))
                return ascii_lower(x[i]) - ascii_lower(y[i]);
        if (x[0] != y[0])
            return x[0] - y[0];
    }
    return (a_left > 0) - (b_left > 0);
}
