#include "presentation/encoding.h"

#include <string.h>

static const char *alphabet(enum encoding encoding)
{
    return encoding == ENCODING_BASE64
               ? "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
               : "0123456789ABCDEFGHIJKLMNOPQRSTUV";
}

bool encoding_decode(enum encoding encoding, struct text text, struct buffer *out)
{
    const char *letters = alphabet(encoding);
    uint32_t pending = 0;
    unsigned bits = 0;
    size_t padding = 0;
    for (size_t i = 0; i < text.length; i++) {
        int c = (uint8_t)text.data[i];
        if (is_blank((char)c))
            continue;
        if (encoding == ENCODING_BASE64 && c == '=') {
            padding++;
            continue;
        }
        if (encoding != ENCODING_BASE64 && c >= 'a' && c <= 'z')
            c -= 'a' - 'A';
        const char *found = memchr(letters, c, (size_t)1 << encoding);
        if (!found || padding)
            return false;
        pending = pending << encoding | (uint32_t)(found - letters);
        bits += encoding;
        if (bits >= 8) {
            bits -= 8;
            buffer_add_u8(out, (uint8_t)(pending >> bits));
        }
    }
    return bits < (unsigned)encoding && (encoding != ENCODING_BASE64 || padding == bits / 2);
}

void encoding_encode(enum encoding encoding, const uint8_t *bytes, size_t size, struct buffer *out)
{
    const char *letters = alphabet(encoding);
    uint32_t mask = (1U << encoding) - 1;
    uint32_t pending = 0;
    unsigned bits = 0;
    for (size_t i = 0; i < size; i++) {
        pending = pending << 8 | bytes[i];
        for (bits += 8; bits >= (unsigned)encoding;) {
            bits -= encoding;
            buffer_add(out, &letters[pending >> bits & mask], 1);
        }
    }
    if (bits)
        buffer_add(out, &letters[pending << (encoding - bits) & mask], 1);
    if (bits && encoding == ENCODING_BASE64)
        buffer_add_text(out, bits == 2 ? "==" : "=");
}
