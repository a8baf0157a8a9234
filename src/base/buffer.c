#include "base/buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/pages.h"

bool buffer_reserve(struct buffer *buffer, size_t size)
{
    /* One byte always stays free, for the terminator of buffer_text. */
    if (size < buffer->capacity - buffer->size)
        return true;
    size_t needed = buffer->size + size + 1;
    size_t capacity = MAX_OF(needed, buffer->capacity + buffer->capacity / 2 + 64);
    uint8_t *data = needed > size ? realloc(buffer->data, capacity) : NULL;
    if (!data) {
        buffer->failed = true;
        return false;
    }
    pages_prefer_huge(data, capacity);
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void buffer_expect(struct buffer *buffer, size_t size)
{
    bool failed = buffer->failed;
    buffer_reserve(buffer, size);
    buffer->failed = failed;
}

void buffer_add_u8(struct buffer *buffer, uint8_t value)
{
    buffer_add(buffer, &value, 1);
}

void buffer_add_u16(struct buffer *buffer, uint16_t value)
{
    uint8_t bytes[] = {(uint8_t)(value >> 8), (uint8_t)value};
    buffer_add(buffer, bytes, sizeof bytes);
}

void buffer_add_u32(struct buffer *buffer, uint32_t value)
{
    buffer_add_u16(buffer, (uint16_t)(value >> 16));
    buffer_add_u16(buffer, (uint16_t)value);
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    char *room = length > 0 ? buffer_extend(buffer, (size_t)length) : NULL;
    if (room)
        vsnprintf(room, (size_t)length + 1, format, again);
    va_end(again);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

const char *buffer_text(struct buffer *buffer)
{
    if (!buffer->data)
        return "";
    buffer->data[buffer->size] = 0;
    return (const char *)buffer->data;
}

void buffer_shrink(struct buffer *buffer)
{
    uint8_t *data = buffer->data ? realloc(buffer->data, buffer->size + 1) : NULL;
    if (data) {
        buffer->data = data;
        buffer->capacity = buffer->size + 1;
    }
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
