/* Fields that are addresses of other kinds: EUI-48 and EUI-64, ILNP locators, and APL prefixes. */
#include "base/address.h"
#include "presentation/encoding.h"
#include "presentation/field_text.h"

/* Groups of `width` hexadecimal digits. Between colons, leading zeros may be left out. */
static bool add_groups(struct buffer *out, struct text text, size_t count, size_t width,
                       char separator)
{
    for (size_t i = 0; i < count; i++) {
        char digits[4] = {'0', '0', '0', '0'};
        size_t length = text_find(text, separator);
        if (!length || length > width || (length < width && separator != ':') ||
            (length < text.length) != (i + 1 < count))
            return false;
        memcpy(digits + width - length, text.data, length);
        if (!encoding_decode(ENCODING_HEX, (struct text){digits, width}, out))
            return false;
        text = text_from(text, MIN_OF(length + 1, text.length));
    }
    return true;
}

static bool parse_eui48(struct rdata_parser *parser)
{
    return add_groups(parser->out, parser_take(parser), 6, 2, '-') ||
           parser_reject(parser, "six pairs of hexadecimal digits, joined by hyphens");
}

static bool parse_eui64(struct rdata_parser *parser)
{
    return add_groups(parser->out, parser_take(parser), 8, 2, '-') ||
           parser_reject(parser, "eight pairs of hexadecimal digits, joined by hyphens");
}

static void print_eui(struct buffer *out, struct rdata field)
{
    for (size_t i = 0; i < field.size; i++)
        buffer_printf(out, "%s%02x", i ? "-" : "", field.data[i]);
}

static bool parse_locator(struct rdata_parser *parser)
{
    return add_groups(parser->out, parser_take(parser), 4, 4, ':') ||
           parser_reject(parser, "four groups of hexadecimal digits, joined by colons");
}

static void print_locator(struct buffer *out, struct rdata field)
{
    for (size_t i = 0; i < field.size; i += 2)
        buffer_printf(out, "%s%04x", i ? ":" : "", load_u16(field.data + i));
}

enum { APL_NEGATED = 0x80 };

/* RFC 3123: [!]FAMILY:ADDRESS/BITS, stored without the address's last zero bytes. */
static bool add_prefix(struct buffer *out, struct text text)
{
    uint8_t bytes[16];
    uint64_t bits;
    bool is_negated = text_starts_with(text, "!");
    text = text_from(text, is_negated);
    bool is_v4 = text_starts_with(text, "1:");
    size_t size = is_v4 ? 4 : 16;
    size_t slash = text_find(text, '/');
    if ((!is_v4 && !text_starts_with(text, "2:")) || slash == text.length ||
        !(is_v4 ? ipv4_parse : ipv6_parse)(text_from(text_before(text, slash), 2), bytes) ||
        !text_to_number(text_from(text, slash + 1), size * 8, &bits))
        return false;
    while (size && !bytes[size - 1])
        size--;
    buffer_add_u16(out, is_v4 ? 1 : 2);
    buffer_add_u8(out, (uint8_t)bits);
    buffer_add_u8(out, (uint8_t)(size | (is_negated ? APL_NEGATED : 0)));
    buffer_add(out, bytes, size);
    return true;
}

static bool parse_prefixes(struct rdata_parser *parser)
{
    while (parser_has_token(parser))
        if (!add_prefix(parser->out, parser_take(parser)))
            return parser_reject(parser, "like 1:192.168.0.0/16 or !2:fd00::/8");
    return true;
}

static bool take_prefix(struct cursor *cursor, struct prefix *prefix, bool *is_negated)
{
    uint16_t family = cursor_u16(cursor);
    *prefix = (struct prefix){.address.size = family == 1 ? 4 : 16, .bits = cursor_u8(cursor)};
    uint8_t flags = cursor_u8(cursor);
    size_t size = flags & (APL_NEGATED - 1);
    const uint8_t *bytes = cursor_take(cursor, size);
    *is_negated = flags & APL_NEGATED;
    if (cursor->fault || (family != 1 && family != 2) || size > prefix->address.size ||
        prefix->bits > prefix->address.size * 8 || (size && !bytes[size - 1]))
        return false;
    memcpy(prefix->address.bytes, bytes, size);
    return true;
}

static void print_prefixes(struct buffer *out, struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    struct prefix prefix;
    bool is_negated;
    while (cursor_left(&cursor) && take_prefix(&cursor, &prefix, &is_negated))
        buffer_printf(out, "%s%d:%s/%u%s", is_negated ? "!" : "", prefix.address.size == 4 ? 1 : 2,
                      address_text(&prefix.address).text, prefix.bits,
                      cursor_left(&cursor) ? " " : "");
}

static bool are_prefixes(struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    while (cursor_left(&cursor))
        if (!take_prefix(&cursor, &(struct prefix){0}, &(bool){false}))
            return false;
    return true;
}

const struct field_codec codec_eui48 = {parse_eui48, print_eui, false, NULL};
const struct field_codec codec_eui64 = {parse_eui64, print_eui, false, NULL};
const struct field_codec codec_locator = {parse_locator, print_locator, false, NULL};
const struct field_codec codec_prefixes = {parse_prefixes, print_prefixes, true, are_prefixes};
