#include "base/mac.h"

#include <stdio.h>

enum { DIGITS = 12 };

bool mac_parse_digits(struct text text, struct mac *mac)
{
    static const char digits[16] = "0123456789abcdef";
    struct mac read = {{0}};
    for (size_t i = 0; i < text.length; i++) {
        const char *digit = memchr(digits, ascii_lower((uint8_t)text.data[i]), sizeof digits);
        if (!digit || i == DIGITS)
            return false;
        read.bytes[i / 2] = (uint8_t)(read.bytes[i / 2] << 4 | (digit - digits));
    }
    if (text.length == DIGITS)
        *mac = read;
    return text.length == DIGITS;
}

bool mac_parse(struct text text, struct mac *mac)
{
    char digits[DIGITS];
    size_t group = text_has(text, '.') ? 4 : 2;
    if (text.length != DIGITS + DIGITS / group - 1)
        return false;
    for (size_t i = 0, count = 0; i < text.length; i++) {
        char c = text.data[i];
        if (i % (group + 1) < group)
            digits[count++] = c;
        else if (group == 4 ? c != '.' : c != ':' && c != '-')
            return false;
    }
    return mac_parse_digits((struct text){digits, DIGITS}, mac);
}

struct mac_text mac_text(struct mac mac)
{
    struct mac_text out;
    const uint8_t *b = mac.bytes;
    snprintf(out.text, sizeof out.text, "%02x:%02x:%02x:%02x:%02x:%02x", b[0], b[1], b[2], b[3],
             b[4], b[5]);
    return out;
}
