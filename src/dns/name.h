/* Domain names in uncompressed wire form. Functions that take one trust it to be valid. The caller
 * owns every name; any thread may call these. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NAME_SIZE = 255, LABEL_SIZE = 63, NAME_MAX_LABELS = 127 };

#define NAME_ROOT ((const uint8_t *)"")

/* The name's length in bytes, with the final zero. */
static inline size_t name_length(const uint8_t *name)
{
    size_t length = 0;
    while (name[length])
        length += name[length] + 1U;
    return length + 1;
}

/* The name without its first label. The root has no parent. */
static inline const uint8_t *name_parent(const uint8_t *name)
{
    return name + name[0] + 1;
}

static inline bool name_is_wildcard(const uint8_t *name)
{
    return name[0] == 1 && name[1] == '*';
}

size_t name_labels(const uint8_t *name);
/* The last `labels` labels, or the whole name if it has no more. */
const uint8_t *name_suffix(const uint8_t *name, size_t labels);

/* These return the length. `out` has room for NAME_SIZE bytes. */
size_t name_copy(uint8_t *out, const uint8_t *name);
size_t name_copy_lower(uint8_t *out, const uint8_t *name);
/* The first `size` bytes of labels, then `suffix`; 0 if that is too long. */
size_t name_join(uint8_t *out, const uint8_t *labels, size_t size, const uint8_t *suffix);

/* Comparisons ignore letter case. */
bool bytes_equal_ignoring_case(const uint8_t *a, const uint8_t *b, size_t size);
bool name_equal(const uint8_t *a, const uint8_t *b);
bool name_is_within(const uint8_t *name, const uint8_t *ancestor);
/* Within the ancestor, and not the ancestor itself. */
bool name_is_below(const uint8_t *name, const uint8_t *ancestor);
/* The canonical order of RFC 4034. */
int name_compare(const uint8_t *a, const uint8_t *b);
