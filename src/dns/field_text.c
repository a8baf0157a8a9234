#include "dns/field_text.h"

#include <stdio.h>

#include "base/address.h"
#include "dns/name_text.h"

bool parser_reject(struct rdata_parser *parser, const char *expected)
{
    return problem_set(parser->problem, "the %s must be %s, not '%.*s'", parser->field_name,
                       expected, TEXT_ARGS(parser->tokens[parser->culprit].text));
}

bool text_unescape(struct text text, struct buffer *out, struct problem *problem)
{
    for (uint8_t byte; text.length; buffer_add_u8(out, byte))
        if (!text_take_escaped(&text, &byte, problem))
            return false;
    return true;
}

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

static bool parse_number(struct rdata_parser *parser, int size)
{
    uint64_t max = UINT32_MAX >> (32 - size * 8);
    uint64_t number;
    if (!text_to_number(parser_take(parser), max, &number)) {
        char expected[48];
        snprintf(expected, sizeof expected, "a number from 0 to %u", (unsigned)max);
        return parser_reject(parser, expected);
    }
    while (size--)
        buffer_add_u8(parser->out, (uint8_t)(number >> size * 8));
    return true;
}

static bool parse_u8(struct rdata_parser *parser)
{
    return parse_number(parser, 1);
}
static bool parse_u16(struct rdata_parser *parser)
{
    return parse_number(parser, 2);
}
static bool parse_u32(struct rdata_parser *parser)
{
    return parse_number(parser, 4);
}

static void print_number(struct buffer *out, struct rdata field)
{
    uint32_t number = 0;
    for (size_t i = 0; i < field.size; i++)
        number = number << 8 | field.data[i];
    buffer_printf(out, "%u", number);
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

void rdata_print_quoted(struct buffer *out, const uint8_t *bytes, size_t size)
{
    buffer_add_u8(out, '"');
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == '"' || bytes[i] == '\\')
            buffer_add_u8(out, '\\');
        if (bytes[i] < ' ' || bytes[i] > '~')
            buffer_printf(out, "\\%03u", bytes[i]);
        else
            buffer_add_u8(out, bytes[i]);
    }
    buffer_add_u8(out, '"');
}

static void print_strings(struct buffer *out, struct rdata field)
{
    for (size_t at = 0; at < field.size; at += field.data[at] + 1U) {
        if (at)
            buffer_add_u8(out, ' ');
        rdata_print_quoted(out, field.data + at + 1, field.data[at]);
    }
}

const struct field_codec *field_codec(enum field_kind kind)
{
    static const struct field_codec codecs[FIELD_KINDS] = {
        [FIELD_NAME_COMPRESSED] = {parse_name, print_name, false},
        [FIELD_NAME] = {parse_name, print_name, false},
        [FIELD_U8] = {parse_u8, print_number, false},
        [FIELD_U16] = {parse_u16, print_number, false},
        [FIELD_U32] = {parse_u32, print_number, false},
        [FIELD_DURATION] = {parse_duration, print_number, false},
        [FIELD_IPV4] = {parse_ipv4, print_address, false},
        [FIELD_IPV6] = {parse_ipv6, print_address, false},
        [FIELD_STRING] = {parse_string, print_strings, false},
        [FIELD_STRINGS] = {parse_strings, print_strings, false},
    };
    return &codecs[kind];
}
