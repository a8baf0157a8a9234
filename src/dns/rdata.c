#include "dns/rdata.h"

#include <string.h>

static void skip_field(struct cursor *cursor, enum field_kind kind)
{
    static const uint8_t fixed_sizes[FIELD_KINDS] = {
        [FIELD_U8] = 1,
        [FIELD_U16] = 2,
        [FIELD_U32] = 4,
        [FIELD_DURATION] = 4,
        [FIELD_IPV4] = 4,
        [FIELD_IPV6] = 16,
        [FIELD_ALGORITHM] = 1,
        [FIELD_PROTOCOL] = 1,
        [FIELD_TYPE] = 2,
        [FIELD_TIME] = 4,
        [FIELD_CERTIFICATE_TYPE] = 2,
        [FIELD_SCHEME] = 1,
        [FIELD_EUI48] = 6,
        [FIELD_EUI64] = 8,
        [FIELD_LOCATOR] = 8,
    };
    switch (kind) {
    case FIELD_NAME_COMPRESSED:
    case FIELD_NAME:
    case FIELD_NAME_CASED:
        cursor_plain_name(cursor);
        break;
    case FIELD_STRING:
    case FIELD_TAG:
    case FIELD_SALT:
    case FIELD_HASH:
        cursor_take(cursor, cursor_u8(cursor));
        break;
    default:
        cursor_take(cursor, kind >= FIELD_LONG_STRING ? cursor_left(cursor) : fixed_sizes[kind]);
    }
}

struct rdata rdata_take_field(struct cursor *cursor, enum field_kind kind)
{
    size_t start = cursor->at;
    skip_field(cursor, kind);
    return (struct rdata){cursor->data + start, (uint16_t)(cursor->at - start)};
}

static void expect_end(struct cursor *cursor)
{
    if (cursor_left(cursor))
        cursor_fail(cursor, "the record data is longer than its type allows");
}

const char *rdata_fault(uint16_t type, struct rdata rdata)
{
    const struct rrtype *row = rrtype_wire_layout(type);
    if (!row)
        return NULL;
    struct cursor cursor = cursor_over(rdata.data, rdata.size);
    for (const struct field *field = row->fields; field->kind; field++)
        skip_field(&cursor, field->kind);
    expect_end(&cursor);
    return cursor.fault;
}

bool rdata_unpack(struct cursor *message, uint16_t type, size_t size, struct buffer *out)
{
    if (size > cursor_left(message))
        return cursor_fail(message, "the record data runs past the end of the message");
    const struct rrtype *row = rrtype_wire_layout(type);
    if (!row) {
        buffer_add(out, cursor_take(message, size), size);
        return !message->fault;
    }
    struct cursor cursor = {message->data, message->at + size, message->at, message->fault};
    size_t start = out->size;
    for (const struct field *field = row->fields; field->kind && !cursor.fault; field++) {
        if (field_is_name(field->kind)) {
            uint8_t name[NAME_SIZE];
            buffer_add(out, name, cursor_name(&cursor, name));
        } else {
            struct rdata value = rdata_take_field(&cursor, field->kind);
            buffer_add(out, value.data, value.size);
        }
    }
    expect_end(&cursor);
    if (out->size - start > UINT16_MAX)
        cursor_fail(&cursor, "the record data is too long once its names are written out");
    message->at = cursor.at;
    message->fault = cursor.fault;
    return !cursor.fault;
}

/* In every type the names that fold stand side by side, so one range covers them. */
struct range {
    size_t start, end;
};

static struct range folded_range(uint16_t type, struct rdata rdata)
{
    struct range range = {0, 0};
    const struct rrtype *row = rrtype_wire_layout(type);
    if (!row)
        return range;
    struct cursor cursor = cursor_over(rdata.data, rdata.size);
    for (const struct field *field = row->fields; field->kind; field++) {
        size_t start = cursor.at;
        skip_field(&cursor, field->kind);
        if (field->kind == FIELD_NAME_COMPRESSED || field->kind == FIELD_NAME)
            range = (struct range){range.end ? range.start : start, cursor.at};
    }
    return range;
}

void rdata_make_canonical(uint16_t type, uint8_t *data, size_t size)
{
    struct range range = folded_range(type, (struct rdata){data, (uint16_t)size});
    for (size_t at = range.start; at < range.end; at++)
        data[at] = ascii_lower(data[at]);
}

static uint8_t canonical_byte(struct rdata rdata, struct range folded, size_t at)
{
    return at >= folded.start && at < folded.end ? ascii_lower(rdata.data[at]) : rdata.data[at];
}

int rdata_compare(uint16_t type, struct rdata a, struct rdata b)
{
    struct range a_folded = folded_range(type, a);
    struct range b_folded = folded_range(type, b);
    if (!a_folded.end && !b_folded.end && a.size && b.size) {
        int order = memcmp(a.data, b.data, MIN_OF(a.size, b.size));
        return order ? order : a.size - b.size;
    }
    for (size_t at = 0; at < a.size && at < b.size; at++) {
        int difference = canonical_byte(a, a_folded, at) - canonical_byte(b, b_folded, at);
        if (difference)
            return difference;
    }
    return a.size - b.size;
}

const uint8_t *rdata_target(uint16_t type, struct rdata rdata)
{
    const struct rrtype *row = rrtype_wire_layout(type);
    if (!row)
        return NULL;
    struct cursor cursor = cursor_over(rdata.data, rdata.size);
    const struct field *field = row->fields;
    for (; field[1].kind; field++)
        skip_field(&cursor, field->kind);
    return field_is_name(field->kind) ? rdata.data + cursor.at : NULL;
}
