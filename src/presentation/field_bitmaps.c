/* Sets of numbers as bits: the types of NSEC (RFC 4034), and the ports of WKS. */
#include <netdb.h>

#include "presentation/field_text.h"

enum { BITMAP_BYTES = 8192, WINDOW_BYTES = 32 };

static void set_bit(uint8_t *bits, uint16_t number)
{
    bits[number / 8] |= (uint8_t)(0x80 >> number % 8);
}

static bool has_bit(const uint8_t *bits, size_t number)
{
    return bits[number / 8] & 0x80 >> number % 8;
}

static size_t used_bytes(const uint8_t *bits, size_t size)
{
    while (size && !bits[size - 1])
        size--;
    return size;
}

static bool parse_types(struct rdata_parser *parser)
{
    uint8_t bits[BITMAP_BYTES] = {0};
    uint16_t highest = 0;
    while (parser_has_token(parser)) {
        uint16_t type;
        if (!rrtype_parse(parser_take(parser), &type))
            return parser_reject(parser, "record types");
        set_bit(bits, type);
        highest = MAX_OF(highest, type);
    }
    for (size_t window = 0; window <= highest / 256U; window++) {
        size_t size = used_bytes(bits + window * WINDOW_BYTES, WINDOW_BYTES);
        if (size)
            buffer_add_u16(parser->out, (uint16_t)(window << 8 | size));
        buffer_add(parser->out, bits + window * WINDOW_BYTES, size);
    }
    return true;
}

static void print_types(struct buffer *out, struct rdata field)
{
    const char *space = "";
    for (const uint8_t *at = field.data; at < field.data + field.size; at += at[1] + 2) {
        for (unsigned bit = 0; bit < at[1] * 8U; bit++) {
            if (has_bit(at + 2, bit)) {
                buffer_printf(out, "%s%s", space, rrtype_text((uint16_t)(at[0] * 256U + bit)).text);
                space = " ";
            }
        }
    }
}

static bool are_types(struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    for (int last = -1; cursor_left(&cursor);) {
        int window = cursor_u8(&cursor);
        size_t size = cursor_u8(&cursor);
        const uint8_t *bits = cursor_take(&cursor, size);
        if (!bits || window <= last || !size || size > WINDOW_BYTES || !bits[size - 1])
            return false;
        last = window;
    }
    return true;
}

static bool read_port(struct text text, uint64_t *port)
{
    char name[32];
    char scratch[1024];
    struct servent entry;
    struct servent *found = NULL;
    if (text_to_number(text, UINT16_MAX, port))
        return true;
    if (!text_to_string(text, name, sizeof name))
        return false;
    for (char *at = name; *at; at++)
        *at = (char)ascii_lower((uint8_t)*at);
    getservbyname_r(name, NULL, &entry, scratch, sizeof scratch, &found);
    *port = found ? ntohs((uint16_t)found->s_port) : 0;
    return found;
}

static bool parse_ports(struct rdata_parser *parser)
{
    uint8_t bits[BITMAP_BYTES] = {0};
    while (parser_has_token(parser)) {
        uint64_t port;
        if (!read_port(parser_take(parser), &port))
            return parser_reject(parser, "numbers from 0 to 65535, or names of services");
        set_bit(bits, (uint16_t)port);
    }
    buffer_add(parser->out, bits, used_bytes(bits, sizeof bits));
    return true;
}

static void print_ports(struct buffer *out, struct rdata field)
{
    const char *space = "";
    for (size_t port = 0; port < (size_t)field.size * 8; port++) {
        if (has_bit(field.data, port)) {
            buffer_printf(out, "%s%zu", space, port);
            space = " ";
        }
    }
}

static bool are_ports(struct rdata field)
{
    return field.size <= BITMAP_BYTES && used_bytes(field.data, field.size) == field.size;
}

const struct field_codec codec_types = {parse_types, print_types, true, are_types};
const struct field_codec codec_ports = {parse_ports, print_ports, true, are_ports};
