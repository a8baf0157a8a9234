/* Fields that are plain bytes: keys, digests, salts and tags. */
#include "presentation/encoding.h"
#include "presentation/field_text.h"

static bool parse_rest(struct rdata_parser *parser, enum encoding encoding, const char *expected)
{
    size_t first = parser->next;
    size_t start = parser->out->size;
    struct buffer joined = {0};
    while (parser_has_token(parser)) {
        struct text text = parser_take(parser);
        buffer_add(&joined, text.data, text.length);
    }
    parser->out->failed |= joined.failed;
    bool valid =
        encoding_decode(encoding, (struct text){buffer_text(&joined), joined.size}, parser->out) &&
        parser->out->size > start;
    buffer_free(&joined);
    parser->bad_token = first;
    return valid || parser_reject(parser, expected);
}

static bool parse_hex(struct rdata_parser *parser)
{
    return parse_rest(parser, ENCODING_HEX, "pairs of hexadecimal digits");
}

static bool parse_base64(struct rdata_parser *parser)
{
    return parse_rest(parser, ENCODING_BASE64, "whole base64 text");
}

static bool parse_optional_base64(struct rdata_parser *parser)
{
    return !parser_has_token(parser) || parse_base64(parser);
}

static void print_hex(struct buffer *out, struct rdata field)
{
    encoding_encode(ENCODING_HEX, field.data, field.size, out);
}

static void print_base64(struct buffer *out, struct rdata field)
{
    encoding_encode(ENCODING_BASE64, field.data, field.size, out);
}

static bool has_bytes(struct rdata field)
{
    return field.size > 0;
}

static bool add_counted(struct buffer *out, enum encoding encoding, struct text text)
{
    size_t start = out->size;
    buffer_add_u8(out, 0);
    if (!encoding_decode(encoding, text, out) || out->failed || out->size - start - 1 > UINT8_MAX)
        return false;
    out->data[start] = (uint8_t)(out->size - start - 1);
    return true;
}

static bool parse_salt(struct rdata_parser *parser)
{
    struct text text = parser_take(parser);
    return add_counted(parser->out, ENCODING_HEX, text_is(text, "-") ? text_of("") : text) ||
           parser_reject(parser, "'-', or up to 255 pairs of hexadecimal digits");
}

static void print_salt(struct buffer *out, struct rdata field)
{
    buffer_add_text(out, field.data[0] ? "" : "-");
    encoding_encode(ENCODING_HEX, field.data + 1, field.data[0], out);
}

static bool parse_hash(struct rdata_parser *parser)
{
    struct text text = parser_take(parser);
    return (text_trim(text).length && add_counted(parser->out, ENCODING_BASE32HEX, text)) ||
           parser_reject(parser, "a hash in base32hex");
}

static void print_hash(struct buffer *out, struct rdata field)
{
    encoding_encode(ENCODING_BASE32HEX, field.data + 1, field.data[0], out);
}

static bool is_hash(struct rdata field)
{
    return field.size > 1;
}

static bool is_tag_text(struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        if (!is_digit(text.data[i]) && (uint8_t)(ascii_lower((uint8_t)text.data[i]) - 'a') >= 26)
            return false;
    return text.length > 0 && text.length <= UINT8_MAX;
}

static bool parse_tag(struct rdata_parser *parser)
{
    struct text text = parser_take(parser);
    if (!is_tag_text(text))
        return parser_reject(parser, "a word of letters and digits");
    buffer_add_u8(parser->out, (uint8_t)text.length);
    buffer_add(parser->out, text.data, text.length);
    return true;
}

static void print_tag(struct buffer *out, struct rdata field)
{
    buffer_add(out, field.data + 1, field.data[0]);
}

static bool is_tag(struct rdata field)
{
    return is_tag_text((struct text){(const char *)field.data + 1, field.data[0]});
}

const struct field_codec codec_hex = {parse_hex, print_hex, false, has_bytes};
const struct field_codec codec_base64 = {parse_base64, print_base64, false, has_bytes};
const struct field_codec codec_salt = {parse_salt, print_salt, false, NULL};
const struct field_codec codec_hash = {parse_hash, print_hash, false, is_hash};
const struct field_codec codec_tag = {parse_tag, print_tag, false, is_tag};
const struct field_codec codec_optional_base64 = {parse_optional_base64, print_base64, true, NULL};
