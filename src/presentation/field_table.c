/* The table of all kinds of field, with the readers and printers of the simple ones. */
#include "base/address.h"
#include "presentation/field_text.h"
#include "presentation/name_text.h"

static bool parse_name(struct rdata_parser *parser)
{
    uint8_t name[NAME_SIZE];
    struct text text = parser_take(parser);
    if (parser->read_name ? !parser->read_name(parser, text, name)
                          : !name_parse(text, parser->origin, name, parser->problem))
        return false;
    buffer_add(parser->out, name, name_length(name));
    return true;
}

static void print_name(struct buffer *out, struct rdata field)
{
    buffer_add_text(out, name_text(field.data).text);
}

static bool parse_u8(struct rdata_parser *parser)
{
    return parser_add_number(parser, 1);
}
static bool parse_u16(struct rdata_parser *parser)
{
    return parser_add_number(parser, 2);
}
static bool parse_u32(struct rdata_parser *parser)
{
    return parser_add_number(parser, 4);
}

static bool parse_duration(struct rdata_parser *parser)
{
    uint32_t seconds;
    if (!text_to_duration(parser_take(parser), UINT32_MAX, &seconds))
        return parser_reject(parser, "seconds, or a duration such as 1h30m");
    buffer_add_u32(parser->out, seconds);
    return true;
}

static bool parse_ipv4(struct rdata_parser *parser)
{
    uint8_t bytes[4];
    struct text text = parser_take(parser);
    if (!ipv4_parse(text, bytes))
        return problem_set(parser->problem, "'%.*s' is not an IPv4 address", TEXT_ARGS(text));
    buffer_add(parser->out, bytes, sizeof bytes);
    return true;
}

static bool parse_ipv6(struct rdata_parser *parser)
{
    uint8_t bytes[16];
    struct text text = parser_take(parser);
    if (!ipv6_parse(text, bytes))
        return problem_set(parser->problem, "'%.*s' is not an IPv6 address", TEXT_ARGS(text));
    buffer_add(parser->out, bytes, sizeof bytes);
    return true;
}

static void print_address(struct buffer *out, struct rdata field)
{
    struct address address = address_of(field.data, field.size, 0);
    buffer_add_text(out, address_text(&address).text);
}

static bool parse_string(struct rdata_parser *parser)
{
    struct buffer *out = parser->out;
    size_t start = out->size;
    buffer_add_u8(out, 0);
    if (!text_unescape(parser_take(parser), out, parser->problem))
        return false;
    if (out->failed)
        return problem_set(parser->problem, "out of memory");
    size_t size = out->size - start - 1;
    if (size > UINT8_MAX) {
        problem_set(parser->problem, "a string of %zu bytes; the limit is 255", size);
        return problem_fix(parser->problem,
                           "split it into quoted pieces: \"first part\" \"second part\"");
    }
    out->data[start] = (uint8_t)size;
    return true;
}

static bool parse_strings(struct rdata_parser *parser)
{
    while (parser_has_token(parser))
        if (!parse_string(parser))
            return false;
    return true;
}

static void print_strings(struct buffer *out, struct rdata field)
{
    for (size_t at = 0; at < field.size; at += field.data[at] + 1U) {
        if (at)
            buffer_add_u8(out, ' ');
        rdata_print_quoted(out, field.data + at + 1, field.data[at]);
    }
}

static bool are_strings(struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    do
        cursor_take(&cursor, cursor_u8(&cursor));
    while (cursor_left(&cursor));
    return !cursor.fault;
}

static bool parse_long_string(struct rdata_parser *parser)
{
    return text_unescape(parser_take(parser), parser->out, parser->problem);
}

static void print_long_string(struct buffer *out, struct rdata field)
{
    rdata_print_quoted(out, field.data, field.size);
}

const struct field_codec *field_codec(enum field_kind kind)
{
    static const struct field_codec name = {parse_name, print_name, false, NULL};
    static const struct field_codec u8 = {parse_u8, print_number, false, NULL};
    static const struct field_codec u16 = {parse_u16, print_number, false, NULL};
    static const struct field_codec u32 = {parse_u32, print_number, false, NULL};
    static const struct field_codec duration = {parse_duration, print_number, false, NULL};
    static const struct field_codec ipv4 = {parse_ipv4, print_address, false, NULL};
    static const struct field_codec ipv6 = {parse_ipv6, print_address, false, NULL};
    static const struct field_codec string = {parse_string, print_strings, false, NULL};
    static const struct field_codec strings = {parse_strings, print_strings, false, are_strings};
    static const struct field_codec long_string = {parse_long_string, print_long_string, false,
                                                   NULL};
    static const struct field_codec opaque = {0};
    static const struct field_codec *const codecs[FIELD_KINDS] = {
        [FIELD_NAME_COMPRESSED] = &name,
        [FIELD_NAME] = &name,
        [FIELD_NAME_CASED] = &name,
        [FIELD_U8] = &u8,
        [FIELD_U16] = &u16,
        [FIELD_U32] = &u32,
        [FIELD_DURATION] = &duration,
        [FIELD_IPV4] = &ipv4,
        [FIELD_IPV6] = &ipv6,
        [FIELD_STRING] = &string,
        [FIELD_ALGORITHM] = &codec_algorithm,
        [FIELD_PROTOCOL] = &codec_protocol,
        [FIELD_TYPE] = &codec_type,
        [FIELD_TIME] = &codec_time,
        [FIELD_TAG] = &codec_tag,
        [FIELD_SALT] = &codec_salt,
        [FIELD_HASH] = &codec_hash,
        [FIELD_LONG_STRING] = &long_string,
        [FIELD_STRINGS] = &strings,
        [FIELD_HEX] = &codec_hex,
        [FIELD_BASE64] = &codec_base64,
        [FIELD_TYPES] = &codec_types,
        [FIELD_PORTS] = &codec_ports,
        [FIELD_LOCATION] = &codec_location,
        [FIELD_PARAMETERS] = &codec_parameters,
        [FIELD_CERTIFICATE_TYPE] = &codec_certificate_type,
        [FIELD_SCHEME] = &codec_scheme,
        [FIELD_OPTIONAL_BASE64] = &codec_optional_base64,
        [FIELD_EUI48] = &codec_eui48,
        [FIELD_EUI64] = &codec_eui64,
        [FIELD_LOCATOR] = &codec_locator,
        [FIELD_PREFIXES] = &codec_prefixes,
        [FIELD_GATEWAY] = &codec_gateway,
        [FIELD_HOST_IDENTITY] = &codec_host_identity,
        [FIELD_OPAQUE] = &opaque,
    };
    return codecs[kind];
}
