#include "presentation/rdata_text.h"

#include "presentation/encoding.h"
#include "presentation/field_text.h"
#include "presentation/name_text.h"

static bool is_well_formed(const struct rrtype *type, struct rdata rdata)
{
    struct cursor cursor = cursor_over(rdata.data, rdata.size);
    for (const struct field *field = type->fields; field->kind; field++) {
        const struct field_codec *codec = field_codec(field->kind);
        struct rdata value = rdata_take_field(&cursor, field->kind);
        if (cursor.fault || (codec->is_well_formed && !codec->is_well_formed(value)))
            return false;
    }
    return !cursor_left(&cursor);
}

bool rdata_has_text(uint16_t type, struct rdata rdata)
{
    return !rrtype_find(type) || is_well_formed(rrtype_find(type), rdata);
}

static bool parse_generic(struct rdata_parser *parser)
{
    uint64_t size;
    parser->next = 1;
    if (!parser_has_token(parser) || !text_to_number(parser_take(parser), UINT16_MAX, &size))
        return problem_set(parser->problem,
                           "\\# must be followed by the length of the data in bytes");
    struct buffer hex = {0};
    while (parser_has_token(parser)) {
        struct text text = parser_take(parser);
        buffer_add(&hex, text.data, text.length);
    }
    bool valid = encoding_decode(ENCODING_HEX, text_of(buffer_text(&hex)), parser->out);
    buffer_free(&hex);
    if (!valid)
        return problem_set(parser->problem,
                           "the data after \\# must be pairs of hexadecimal digits");
    if (parser->out->size != size)
        return problem_set(parser->problem, "the length is given as %u, but %zu bytes follow",
                           (unsigned)size, parser->out->size);
    struct rdata rdata = {size ? parser->out->data : NAME_ROOT, (uint16_t)size};
    const struct rrtype *type = rrtype_wire_layout(parser->type);
    const char *fault = rdata_fault(parser->type, rdata);
    if (!fault && type && !is_well_formed(type, rdata))
        fault = "a field is empty or malformed";
    return !fault || problem_set(parser->problem, "these bytes are no %s record: %s",
                                 rrtype_text(parser->type).text, fault);
}

/* Fixes are written from the table: "MX is written: PREFERENCE EXCHANGE, as in 10 mail". */
static bool suggest_form(struct rdata_parser *parser, const struct rrtype *type)
{
    if (parser->problem->fix[0])
        return false;
    struct buffer form = {0};
    for (const struct field *field = type->fields; field->kind; field++)
        buffer_printf(&form, " <%s>", field->name);
    problem_fix(parser->problem, "write %s as%s, for example: %s", type->name, buffer_text(&form),
                type->example);
    buffer_free(&form);
    return false;
}

static bool parse_fields(struct rdata_parser *parser, const struct rrtype *type)
{
    for (const struct field *field = type->fields; field->kind; field++) {
        const struct field_codec *codec = field_codec(field->kind);
        parser->field_name = field->name;
        if (!parser_has_token(parser) && !codec->optional)
            return problem_set(parser->problem, "the %s record has no %s", type->name, field->name);
        if (!codec->parse(parser))
            return false;
    }
    if (!parser_has_token(parser))
        return true;
    struct text extra = parser_take(parser);
    return problem_set(parser->problem, "unexpected '%.*s' after the %s of the %s record",
                       TEXT_ARGS(extra), parser->field_name, type->name);
}

bool rdata_parse(struct rdata_parser *parser)
{
    const struct rrtype *type = rrtype_find(parser->type);
    parser->next = parser->bad_token = parser->out->size = 0;
    if (parser->count && !parser->tokens[0].quoted && text_is(parser->tokens[0].text, "\\#")) {
        if (!parse_generic(parser))
            return false;
    } else if (!type || !field_codec(type->fields[0].kind)->parse) {
        problem_set(parser->problem, "%s has no text form of its own",
                    rrtype_text(parser->type).text);
        return problem_fix(parser->problem,
                           "write \\#, the length and the bytes in hexadecimal, as in \\# 2 CAFE");
    } else if (!parse_fields(parser, type)) {
        return suggest_form(parser, type);
    }
    if (parser->out->failed)
        return problem_set(parser->problem, "out of memory");
    return parser->out->size <= UINT16_MAX ||
           problem_set(parser->problem, "the record is larger than a DNS message can be");
}

void rdata_print_generic(struct buffer *out, struct rdata rdata)
{
    buffer_printf(out, "\\# %u%s", rdata.size, rdata.size ? " " : "");
    encoding_encode(ENCODING_HEX, rdata.data, rdata.size, out);
}

void rdata_print(struct buffer *out, uint16_t type, struct rdata rdata)
{
    const struct rrtype *row = rrtype_find(type);
    if (!row || !field_codec(row->fields[0].kind)->print || !is_well_formed(row, rdata)) {
        rdata_print_generic(out, rdata);
        return;
    }
    struct cursor cursor = cursor_over(rdata.data, rdata.size);
    for (const struct field *field = row->fields; field->kind; field++) {
        const struct field_codec *codec = field_codec(field->kind);
        struct rdata value = rdata_take_field(&cursor, field->kind);
        if (!value.size && codec->optional)
            continue;
        if (field != row->fields)
            buffer_add_u8(out, ' ');
        codec->print(out, value);
    }
}

void record_print(struct buffer *out, const uint8_t *owner, uint32_t ttl, uint16_t type,
                  struct rdata rdata)
{
    buffer_printf(out, "%s\t%u\tIN\t%s\t", name_text(owner).text, ttl, rrtype_text(type).text);
    rdata_print(out, type, rdata);
}
