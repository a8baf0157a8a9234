#include "presentation/field_text.h"

#include <stdio.h>

#include "presentation/name_text.h"

bool parser_reject(struct rdata_parser *parser, const char *expected)
{
    return problem_set(parser->problem, "the %s must be %s, not '%.*s'", parser->field_name,
                       expected, TEXT_ARGS(parser->tokens[parser->bad_token].text));
}

bool text_unescape(struct text text, struct buffer *out, struct problem *problem)
{
    for (uint8_t byte; text.length; buffer_add_u8(out, byte))
        if (!text_take_escaped(&text, &byte, problem))
            return false;
    return true;
}

bool parser_add_number(struct rdata_parser *parser, int size)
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

void print_number(struct buffer *out, struct rdata field)
{
    uint32_t number = 0;
    for (size_t i = 0; i < field.size; i++)
        number = number << 8 | field.data[i];
    buffer_printf(out, "%u", number);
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
