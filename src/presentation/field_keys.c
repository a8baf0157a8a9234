/* The data of IPSECKEY (RFC 4025) and HIP (RFC 8005), where one field decides the size of another.
 */
#include "presentation/encoding.h"
#include "presentation/field_text.h"

/* By gateway type. */
static const enum field_kind gateways[] = {FIELD_END, FIELD_IPV4, FIELD_IPV6, FIELD_NAME_CASED};

static bool has_words(struct rdata_parser *parser, size_t count)
{
    return parser->count - parser->next >= count ||
           problem_set(parser->problem, "the %s has too few words", parser->field_name);
}

static bool parse_gateway(struct rdata_parser *parser)
{
    uint64_t type;
    if (!has_words(parser, 3))
        return false;
    if (!text_to_number(parser_take(parser), COUNT_OF(gateways) - 1, &type))
        return parser_reject(parser, "of type 0, 1, 2 or 3");
    buffer_add_u8(parser->out, (uint8_t)type);
    return parser_add_number(parser, 1) &&
           (type ? field_codec(gateways[type])->parse(parser)
                 : text_is(parser_take(parser), ".") || parser_reject(parser, "'.' for type 0")) &&
           codec_optional_base64.parse(parser);
}

static void print_gateway(struct buffer *out, struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    uint8_t type = cursor_u8(&cursor);
    buffer_printf(out, "%u %u %s", type, cursor_u8(&cursor), type ? "" : ".");
    if (type)
        field_codec(gateways[type])->print(out, rdata_take_field(&cursor, gateways[type]));
    buffer_add_text(out, cursor_left(&cursor) ? " " : "");
    codec_base64.print(out, rdata_take_field(&cursor, FIELD_BASE64));
}

static bool is_gateway(struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    uint8_t type = cursor_u8(&cursor);
    cursor_u8(&cursor);
    if (type && type < COUNT_OF(gateways))
        rdata_take_field(&cursor, gateways[type]);
    return !cursor.fault && type < COUNT_OF(gateways);
}

/* Returns the number of bytes, or 0. */
static size_t add_word(struct rdata_parser *parser, enum encoding encoding, size_t most)
{
    size_t start = parser->out->size;
    bool is_valid = encoding_decode(encoding, parser_take(parser), parser->out);
    return is_valid && parser->out->size - start <= most ? parser->out->size - start : 0;
}

static bool parse_host_identity(struct rdata_parser *parser)
{
    struct buffer *out = parser->out;
    size_t start = out->size;
    buffer_add_u8(out, 0);
    if (!has_words(parser, 3) || !parser_add_number(parser, 1))
        return false;
    buffer_add_u16(out, 0);
    size_t tag_size = add_word(parser, ENCODING_HEX, UINT8_MAX);
    size_t key_size = tag_size ? add_word(parser, ENCODING_BASE64, UINT16_MAX) : 0;
    if (!key_size || out->failed)
        return parser_reject(parser, "a tag in hexadecimal, then a key in base64");
    out->data[start] = (uint8_t)tag_size;
    store_u16(out->data + start + 2, (uint16_t)key_size);
    while (parser_has_token(parser))
        if (!field_codec(FIELD_NAME_CASED)->parse(parser))
            return false;
    return true;
}

static void print_host_identity(struct buffer *out, struct rdata field)
{
    size_t key_size = load_u16(field.data + 2);
    struct cursor cursor = cursor_over(field.data + 4, field.size - 4U);
    buffer_printf(out, "%u ", field.data[1]);
    encoding_encode(ENCODING_HEX, cursor_take(&cursor, field.data[0]), field.data[0], out);
    buffer_add_u8(out, ' ');
    encoding_encode(ENCODING_BASE64, cursor_take(&cursor, key_size), key_size, out);
    while (cursor_left(&cursor)) {
        buffer_add_u8(out, ' ');
        field_codec(FIELD_NAME_CASED)->print(out, rdata_take_field(&cursor, FIELD_NAME_CASED));
    }
}

static bool is_host_identity(struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    size_t tag_size = cursor_u8(&cursor);
    cursor_u8(&cursor);
    size_t key_size = cursor_u16(&cursor);
    cursor_take(&cursor, tag_size + key_size);
    while (!cursor.fault && cursor_left(&cursor))
        cursor_plain_name(&cursor);
    return tag_size && key_size && !cursor.fault;
}

const struct field_codec codec_gateway = {parse_gateway, print_gateway, false, is_gateway};
const struct field_codec codec_host_identity = {parse_host_identity, print_host_identity, false,
                                                is_host_identity};
