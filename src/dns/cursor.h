/* The one way to read untrusted bytes. The first fault sticks: later reads give zeros and do not
 * move, so a caller reads a whole structure and checks once. A cursor borrows its bytes, and any
 * thread may have one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dns/name.h"

struct cursor {
    const uint8_t *data;
    size_t size, at;
    const char *fault; /* NULL, or what was wrong at `at` */
};

static inline uint16_t load_u16(const uint8_t *at)
{
    return (uint16_t)(at[0] << 8 | at[1]);
}
static inline uint32_t load_u32(const uint8_t *at)
{
    return (uint32_t)load_u16(at) << 16 | load_u16(at + 2);
}

static inline void store_u16(uint8_t *at, uint16_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void store_u32(uint8_t *at, uint32_t value)
{
    store_u16(at, (uint16_t)(value >> 16));
    store_u16(at + 2, (uint16_t)value);
}

static inline struct cursor cursor_over(const uint8_t *data, size_t size)
{
    return (struct cursor){data, size, 0, NULL};
}

static inline size_t cursor_left(const struct cursor *cursor)
{
    return cursor->fault ? 0 : cursor->size - cursor->at;
}

/* Returns false. */
static inline bool cursor_fail(struct cursor *cursor, const char *fault)
{
    if (!cursor->fault)
        cursor->fault = fault;
    return false;
}

/* The next `size` bytes, or NULL. */
static inline const uint8_t *cursor_take(struct cursor *cursor, size_t size)
{
    if (cursor->fault || size > cursor->size - cursor->at) {
        cursor_fail(cursor, "the data ends too early");
        return NULL;
    }
    cursor->at += size;
    return cursor->data + cursor->at - size;
}

static inline uint8_t cursor_u8(struct cursor *cursor)
{
    const uint8_t *at = cursor_take(cursor, 1);
    return at ? *at : 0;
}

static inline uint16_t cursor_u16(struct cursor *cursor)
{
    const uint8_t *at = cursor_take(cursor, 2);
    return at ? load_u16(at) : 0;
}

static inline uint32_t cursor_u32(struct cursor *cursor)
{
    const uint8_t *at = cursor_take(cursor, 4);
    return at ? load_u32(at) : 0;
}

/* An uncompressed name, in place; or NULL. */
const uint8_t *cursor_plain_name(struct cursor *cursor);
/* A name that may be compressed, from a cursor that starts at the message's header.
 * Returns its length; after a fault 0, with the root in `out`. */
size_t cursor_name(struct cursor *cursor, uint8_t out[NAME_SIZE]);
