/* Fields that are numbers with a spelling of their own. */
#include "base/date.h"
#include "presentation/field_text.h"
#include <stdio.h>
#include <string.h>

struct code {
    const char *name;
    uint8_t number;
};

static bool parse_code(struct rdata_parser *parser, const struct code *codes, int size)
{
    for (; codes->name; codes++) {
        if (text_is(parser->tokens[parser->next].text, codes->name)) {
            parser_take(parser);
            buffer_add(parser->out, "", (size_t)size - 1);
            buffer_add_u8(parser->out, codes->number);
            return true;
        }
    }
    return parser_add_number(parser, size);
}

static bool parse_algorithm(struct rdata_parser *parser)
{
    static const struct code codes[] = {{"RSAMD5", 1},
                                        {"DH", 2},
                                        {"NSEC3DSA", 6},
                                        {"ECCGOST", 12},
                                        {"INDIRECT", 252},
                                        {"PRIVATEDNS", 253},
                                        {"PRIVATEOID", 254},
                                        {"DSA", 3},
                                        {"RSASHA1", 5},
                                        {"NSEC3RSASHA1", 7},
                                        {"RSASHA1-NSEC3-SHA1", 7},
                                        {"RSASHA256", 8},
                                        {"RSASHA512", 10},
                                        {"ECDSAP256SHA256", 13},
                                        {"ECDSAP384SHA384", 14},
                                        {"ED25519", 15},
                                        {"ED448", 16},
                                        {0}};
    return parse_code(parser, codes, 1);
}

static bool parse_protocol(struct rdata_parser *parser)
{
    static const struct code codes[] = {{"tcp", 6}, {"udp", 17}, {0}};
    return parse_code(parser, codes, 1);
}

static void print_code(struct buffer *out, struct rdata field, const struct code *codes)
{
    while (codes->name && codes->number != (field.size == 2 ? load_u16(field.data) : *field.data))
        codes++;
    if (codes->name)
        buffer_add_text(out, codes->name);
    else
        print_number(out, field);
}

static const struct code certificate_types[] = {
    {"PKIX", 1},   {"SPKI", 2},    {"PGP", 3},   {"IPKIX", 4}, {"ISPKI", 5}, {"IPGP", 6},
    {"ACPKIX", 7}, {"IACPKIX", 8}, {"URI", 253}, {"OID", 254}, {0}};

static bool parse_certificate_type(struct rdata_parser *parser)
{
    return parse_code(parser, certificate_types, 2);
}

static void print_certificate_type(struct buffer *out, struct rdata field)
{
    print_code(out, field, certificate_types);
}

static const struct code schemes[] = {{"NOTIFY", 1}, {0}};

static bool parse_scheme(struct rdata_parser *parser)
{
    return parse_code(parser, schemes, 1);
}

static void print_scheme(struct buffer *out, struct rdata field)
{
    print_code(out, field, schemes);
}

static bool parse_type(struct rdata_parser *parser)
{
    uint16_t type;
    if (!rrtype_parse(parser_take(parser), &type))
        return parser_reject(parser, "a record type");
    buffer_add_u16(parser->out, type);
    return true;
}

static void print_type(struct buffer *out, struct rdata field)
{
    buffer_add_text(out, rrtype_text(load_u16(field.data)).text);
}

enum { DATE_LENGTH = 14 };

static void format_date(int64_t seconds, char text[DATE_LENGTH + 1])
{
    struct tm date = date_from_seconds(seconds);
    if (!strftime(text, DATE_LENGTH + 1, "%Y%m%d%H%M%S", &date))
        text[0] = 0;
}

static bool parse_time(struct rdata_parser *parser)
{
    if (parser->tokens[parser->next].text.length != DATE_LENGTH)
        return parser_add_number(parser, 4);
    struct text text = parser_take(parser);
    uint64_t digits = 0;
    text_to_number(text, UINT64_MAX, &digits);
    struct tm date = {.tm_year = (int)(digits / 10000000000) - 1900,
                      .tm_mon = (int)(digits / 100000000 % 100) - 1,
                      .tm_mday = (int)(digits / 1000000 % 100),
                      .tm_hour = (int)(digits / 10000 % 100),
                      .tm_min = (int)(digits / 100 % 100),
                      .tm_sec = (int)(digits % 100)};
    bool is_possible = date.tm_year >= 70 && date.tm_mon >= 0 && date.tm_mon < 12;
    int64_t seconds = is_possible ? date_to_seconds(&date) : -1;
    char again[DATE_LENGTH + 1];
    format_date(MAX_OF(seconds, INT64_C(0)), again);
    if (seconds < 0 || !text_is(text, again))
        return parser_reject(parser, "a time written YYYYMMDDHHMMSS");
    buffer_add_u32(parser->out, (uint32_t)seconds);
    return true;
}

static void print_time(struct buffer *out, struct rdata field)
{
    char text[DATE_LENGTH + 1];
    format_date(load_u32(field.data), text);
    buffer_add_text(out, text);
}

const struct field_codec codec_algorithm = {parse_algorithm, print_number, false, NULL};
const struct field_codec codec_protocol = {parse_protocol, print_number, false, NULL};
const struct field_codec codec_type = {parse_type, print_type, false, NULL};
const struct field_codec codec_time = {parse_time, print_time, false, NULL};
const struct field_codec codec_certificate_type = {parse_certificate_type, print_certificate_type,
                                                   false, NULL};
const struct field_codec codec_scheme = {parse_scheme, print_scheme, false, NULL};
