/* The parameters of SVCB and HTTPS (RFC 9460). */
#include <stdlib.h>
#include <string.h>

#include "base/address.h"
#include "dns/message.h"
#include "presentation/encoding.h"
#include "presentation/field_text.h"

enum { MANDATORY, ALPN, NO_DEFAULT_ALPN, PORT, IPV4HINT, ECH, IPV6HINT, DOHPATH, OHTTP };

static const char *const key_names[] = {"mandatory", "alpn",     "no-default-alpn",
                                        "port",      "ipv4hint", "ech",
                                        "ipv6hint",  "dohpath",  "ohttp"};

static bool read_key(struct text text, uint16_t *key)
{
    uint64_t number = 0;
    while (number < COUNT_OF(key_names) && !text_is(text, key_names[number]))
        number++;
    bool known =
        number < COUNT_OF(key_names) ||
        (text_starts_with(text, "key") && text_to_number(text_from(text, 3), UINT16_MAX, &number));
    *key = (uint16_t)number;
    return known;
}

/* Keys that came after the RFC go by number, which every reader knows. */
static void print_key(struct buffer *out, uint16_t key)
{
    if (key <= IPV6HINT)
        buffer_add_text(out, key_names[key]);
    else
        buffer_printf(out, "key%u", key);
}

static bool add_item(uint16_t key, struct text item, struct buffer *out)
{
    uint8_t bytes[16];
    uint16_t named;
    if (key == ALPN && item.length <= UINT8_MAX) {
        buffer_add_u8(out, (uint8_t)item.length);
        buffer_add(out, item.data, item.length);
    } else if (key == MANDATORY && read_key(item, &named)) {
        buffer_add_u16(out, named);
    } else if ((key == IPV4HINT && ipv4_parse(item, bytes)) ||
               (key == IPV6HINT && ipv6_parse(item, bytes))) {
        buffer_add(out, bytes, key == IPV4HINT ? 4 : 16);
    } else {
        return false;
    }
    return true;
}

static int compare_keys(const void *a, const void *b)
{
    return memcmp(a, b, 2);
}

/* Items have a second level of escapes, for their own commas. */
static bool add_list(uint16_t key, struct text text, struct buffer *out)
{
    size_t start = out->size;
    char item[UINT8_MAX + 1];
    size_t length = 0;
    for (size_t at = 0; at <= text.length; at++) {
        if (at == text.length || text.data[at] == ',') {
            if (!add_item(key, (struct text){item, length}, out))
                return false;
            length = 0;
        } else if (length == sizeof item || (text.data[at] == '\\' && ++at == text.length)) {
            return false;
        } else {
            item[length++] = text.data[at];
        }
    }
    if (key == MANDATORY && !out->failed)
        qsort(out->data + start, (out->size - start) / 2, 2, compare_keys);
    return true;
}

static bool add_value(uint16_t key, struct text text, struct buffer *out)
{
    uint64_t port = 0;
    bool valid = key != PORT || text_to_number(text, UINT16_MAX, &port);
    if (key == MANDATORY || key == ALPN || key == IPV4HINT || key == IPV6HINT)
        return add_list(key, text, out);
    if (key == ECH)
        return encoding_decode(ENCODING_BASE64, text, out);
    if (key == PORT)
        buffer_add_u16(out, (uint16_t)port);
    else
        buffer_add(out, text.data, text.length);
    return valid;
}

static bool is_value(uint16_t key, struct rdata value)
{
    size_t at = 0;
    switch (key) {
    case MANDATORY:
        for (uint16_t last = MANDATORY; at + 2 <= value.size && load_u16(value.data + at) > last;
             at += 2)
            last = load_u16(value.data + at);
        return at && at == value.size;
    case ALPN:
        while (at < value.size && value.data[at])
            at += value.data[at] + 1U;
        return at && at == value.size;
    case NO_DEFAULT_ALPN:
    case OHTTP:
        return !value.size;
    case PORT:
        return value.size == 2;
    case IPV4HINT:
    case IPV6HINT:
        return value.size && value.size % (key == IPV4HINT ? 4 : 16) == 0;
    default:
        return true;
    }
}

/* NULL if they are well formed. Parameters are laid out as EDNS options are. */
static const char *parameters_fault(struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    struct rdata mandatory = {0};
    int last = -1;
    uint16_t key;
    for (struct rdata value; edns_next_option(&cursor, &key, &value); last = key) {
        if (key <= last || !is_value(key, value))
            return "a parameter is given twice";
        if (key == NO_DEFAULT_ALPN && last != ALPN)
            return "no-default-alpn needs alpn beside it";
        if (key == MANDATORY)
            mandatory = value;
        else if (mandatory.size && load_u16(mandatory.data) == key)
            mandatory = (struct rdata){mandatory.data + 2, (uint16_t)(mandatory.size - 2)};
    }
    return mandatory.size ? "'mandatory' names a parameter that is not there" : cursor.fault;
}

struct parameter {
    uint8_t key[2];
    size_t start, size;
};

static bool read_parameter(struct rdata_parser *parser, struct buffer *values,
                           struct parameter *parameter)
{
    struct text text = parser_take(parser);
    struct text name = text_before(text, text_find(text, '='));
    struct text value = text_from(text, MIN_OF(name.length + 1, text.length));
    uint16_t key;
    if (!read_key(name, &key)) {
        struct nearest nearest = {.typed = name};
        for (size_t i = 0; i < COUNT_OF(key_names); i++)
            nearest_offer(&nearest, key_names[i]);
        problem_set(parser->problem, "unknown service parameter '%.*s'", TEXT_ARGS(name));
        return nearest.word && problem_fix(parser->problem, "did you mean '%s'?", nearest.word);
    }
    if (value.length >= 2 && value.data[0] == '"' && value.data[value.length - 1] == '"')
        value = (struct text){value.data + 1, value.length - 2};
    struct buffer plain = {0};
    store_u16(parameter->key, key);
    parameter->start = values->size;
    /* A key given by number has its value as it goes on the wire. */
    bool valid = text_unescape(value, &plain, parser->problem) &&
                 add_value(text_starts_with(name, "key") ? UINT16_MAX : key,
                           (struct text){buffer_text(&plain), plain.size}, values);
    values->failed |= plain.failed;
    buffer_free(&plain);
    parameter->size = values->size - parameter->start;
    struct rdata made = {(const uint8_t *)buffer_text(values) + parameter->start,
                         (uint16_t)parameter->size};
    return (valid && parameter->size <= UINT16_MAX && is_value(key, made)) ||
           problem_set(parser->problem, "'%.*s' is not a value for %.*s", TEXT_ARGS(value),
                       TEXT_ARGS(name));
}

static bool parse_parameters(struct rdata_parser *parser)
{
    struct buffer *out = parser->out;
    struct buffer values = {0};
    struct buffer parameters = {0};
    bool valid = true;
    for (struct parameter one;
         parser_has_token(parser) && (valid = read_parameter(parser, &values, &one));)
        buffer_add(&parameters, &one, sizeof one);
    struct parameter *sorted = BUFFER_ITEMS(&parameters, struct parameter);
    size_t count = BUFFER_COUNT(&parameters, struct parameter);
    size_t start = out->size;
    if (count)
        qsort(sorted, count, sizeof *sorted, compare_keys);
    for (size_t i = 0; i < count; i++) {
        buffer_add(out, sorted[i].key, 2);
        buffer_add_u16(out, (uint16_t)sorted[i].size);
        buffer_add(out, buffer_text(&values) + sorted[i].start, sorted[i].size);
    }
    out->failed |= values.failed || parameters.failed;
    buffer_free(&values);
    buffer_free(&parameters);
    if (!valid || out->failed || out->size > UINT16_MAX)
        return valid;
    const char *fault =
        parameters_fault((struct rdata){out->data + start, (uint16_t)(out->size - start)});
    return !fault || problem_set(parser->problem, "%s", fault);
}

static void print_protocols(struct buffer *out, struct rdata value)
{
    struct buffer list = {0};
    for (size_t at = 0; at < value.size; at += value.data[at] + 1U) {
        buffer_add(&list, ",", at > 0);
        for (size_t i = at + 1; i <= at + value.data[at]; i++) {
            buffer_add(&list, "\\", value.data[i] == ',' || value.data[i] == '\\');
            buffer_add_u8(&list, value.data[i]);
        }
    }
    rdata_print_quoted(out, list.data, list.size);
    out->failed |= list.failed;
    buffer_free(&list);
}

static void print_value(struct buffer *out, uint16_t key, struct rdata value)
{
    size_t step = key == MANDATORY ? 2 : key == IPV4HINT ? 4 : key == IPV6HINT ? 16 : 0;
    for (size_t at = 0; step && at < value.size; at += step) {
        struct address address = address_of(value.data + at, step, 0);
        buffer_add(out, ",", at > 0);
        if (key == MANDATORY)
            print_key(out, load_u16(value.data + at));
        else
            buffer_add_text(out, address_text(&address).text);
    }
    if (key == ALPN)
        print_protocols(out, value);
    else if (key == PORT)
        print_number(out, value);
    else if (key == ECH)
        encoding_encode(ENCODING_BASE64, value.data, value.size, out);
    else if (!step)
        rdata_print_quoted(out, value.data, value.size);
}

static void print_parameters(struct buffer *out, struct rdata field)
{
    struct cursor cursor = cursor_over(field.data, field.size);
    uint16_t key;
    for (struct rdata value; edns_next_option(&cursor, &key, &value);
         buffer_add(out, " ", cursor_left(&cursor) > 0)) {
        print_key(out, key);
        if (value.size) {
            buffer_add_u8(out, '=');
            print_value(out, key, value);
        }
    }
}

static bool are_parameters(struct rdata field)
{
    return !parameters_fault(field);
}

const struct field_codec codec_parameters = {parse_parameters, print_parameters, true,
                                             are_parameters};
