/* Growing bytes, also used as text and as an array of structs. A zeroed buffer is ready. When
 * memory runs out, `failed` is set and stays set, so callers check once at the end. A buffer owns
 * its bytes, and one thread at a time uses it. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/macros.h"

struct buffer {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
};

#define BUFFER_ITEMS(buffer, type) ((type *)(void *)(buffer)->data)
#define BUFFER_COUNT(buffer, type) ((buffer)->size / sizeof(type))

/* Makes room for `size` more bytes. */
bool buffer_reserve(struct buffer *buffer, size_t size);

/* Makes room for a size that is only a guess, so lack of memory is no failure. */
void buffer_expect(struct buffer *buffer, size_t size);

/* Adds `size` unset bytes and returns them, or NULL. Earlier pointers into the buffer die. */
static inline void *buffer_extend(struct buffer *buffer, size_t size)
{
    if (size >= buffer->capacity - buffer->size && !buffer_reserve(buffer, size))
        return NULL;
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

static inline void buffer_add(struct buffer *buffer, const void *data, size_t size)
{
    void *room = size ? buffer_extend(buffer, size) : NULL;
    if (room)
        memcpy(room, data, size);
}

void buffer_add_u8(struct buffer *buffer, uint8_t value);
/* In network byte order. */
void buffer_add_u16(struct buffer *buffer, uint16_t value);
void buffer_add_u32(struct buffer *buffer, uint32_t value);
void buffer_add_text(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* The content as a C string, valid until the next change. */
const char *buffer_text(struct buffer *buffer);
/* Gives unused capacity back. */
void buffer_shrink(struct buffer *buffer);
void buffer_free(struct buffer *buffer);
