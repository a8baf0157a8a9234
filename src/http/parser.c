#include "http/parser.h"

#include <ctype.h>

#include "base/limits.h"

/* False if the line has not ended yet. */
static bool take_line(struct text *rest, struct text *line)
{
    if (!text_has(*rest, '\n'))
        return false;
    *line = text_take_line(rest);
    line->length -= text_ends_with(*line, "\r");
    return true;
}

static bool is_token(struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        if (!isalnum((uint8_t)text.data[i]) &&
            (!text.data[i] || !strchr("!#$%&'*+-.^_`|~", text.data[i])))
            return false;
    return text.length;
}

static bool has_control(struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        if (((uint8_t)text.data[i] < ' ' && text.data[i] != '\t') || text.data[i] == 0x7f)
            return true;
    return false;
}

static enum http_status read_request_line(struct text line, struct http_request *request)
{
    bool is_clean = !has_control(line);
    struct text method = text_take_until(&line, ' ');
    struct text target = text_take_until(&line, ' ');
    if (!is_clean || !is_token(method) || !target.length || !text_starts_with(line, "HTTP/"))
        return HTTP_BAD_REQUEST;
    if (!text_is(line, "HTTP/1.1") && !text_is(line, "HTTP/1.0"))
        return HTTP_BAD_VERSION;
    if (text_starts_with(target, "http://") || text_starts_with(target, "https://")) {
        target = text_from(target, text_find(target, '/') + 2);
        target = text_has(target, '/') ? text_from(target, text_find(target, '/')) : text_of("/");
    }
    http_add_field(&request->fields, text_of(":method"), method);
    http_add_field(&request->fields, text_of(":path"), target);
    request->keeps_connection = text_is(line, "HTTP/1.1");
    return HTTP_OK;
}

struct framing {
    size_t fields; /* that say how long the body is */
    uint64_t length;
    bool is_chunked;
};

static enum http_status read_field(struct text line, struct http_request *request,
                                   struct framing *framing)
{
    if (has_control(line) || !text_has(line, ':'))
        return HTTP_BAD_REQUEST;
    struct text name = text_take_until(&line, ':');
    struct text value = text_trim(line);
    bool is_length = text_is(name, "content-length");
    bool is_encoding = text_is(name, "transfer-encoding");
    framing->fields += is_length || is_encoding;
    framing->is_chunked |= is_encoding;
    if (!is_token(name) || framing->fields > 1 ||
        (is_length && !text_to_number(value, UINT64_MAX, &framing->length)))
        return HTTP_BAD_REQUEST;
    if (text_is(name, "connection") && !text_is(value, "keep-alive"))
        request->keeps_connection = false;
    http_add_field(&request->fields, name, value);
    return is_encoding && !text_is(value, "chunked") ? HTTP_NOT_IMPLEMENTED : HTTP_OK;
}

static enum http_status read_head(struct text *rest, struct http_request *request,
                                  struct framing *framing)
{
    struct text line = {0};
    while (!line.length)
        if (!take_line(rest, &line))
            return HTTP_INCOMPLETE;
    enum http_status status = read_request_line(line, request);
    while (status == HTTP_OK) {
        if (!take_line(rest, &line))
            return HTTP_INCOMPLETE;
        if (!line.length)
            break;
        status = read_field(line, request, framing);
    }
    return status;
}

static bool parse_chunk_size(struct text line, size_t *size)
{
    line = text_trim(text_take_until(&line, ';'));
    *size = 0;
    for (size_t i = 0; i < line.length; i++) {
        int digit = ascii_lower((uint8_t)line.data[i]);
        if (!isxdigit(digit))
            return false;
        *size = MIN_OF(*size * 16 + (size_t)(isdigit(digit) ? digit - '0' : digit - 'a' + 10),
                       (size_t)LIMIT_HTTP_REQUEST_BYTES + 1);
    }
    return line.length;
}

static enum http_status read_chunks(struct text *rest, struct buffer *body)
{
    struct text line;
    for (size_t size = 1; size;) {
        if (!take_line(rest, &line))
            return HTTP_INCOMPLETE;
        if (has_control(line) || !parse_chunk_size(line, &size))
            return HTTP_BAD_REQUEST;
        if (size > LIMIT_HTTP_REQUEST_BYTES)
            return HTTP_TOO_LARGE;
        if (size > rest->length)
            return HTTP_INCOMPLETE;
        buffer_add(body, rest->data, size);
        *rest = text_from(*rest, size);
        /* The last chunk may have trailer fields, which are dropped. */
        do {
            if (!take_line(rest, &line))
                return HTTP_INCOMPLETE;
        } while (!size && line.length);
        if (line.length)
            return HTTP_BAD_REQUEST;
    }
    return HTTP_OK;
}

static enum http_status read_body(struct text *rest, struct buffer *body,
                                  const struct framing *framing)
{
    if (framing->is_chunked)
        return read_chunks(rest, body);
    if (framing->length > rest->length)
        return framing->length > LIMIT_HTTP_REQUEST_BYTES ? HTTP_TOO_LARGE : HTTP_INCOMPLETE;
    buffer_add(body, rest->data, (size_t)framing->length);
    *rest = text_from(*rest, (size_t)framing->length);
    return HTTP_OK;
}

static struct text within_limit(struct text text)
{
    return text_before(text, MIN_OF(text.length, (size_t)LIMIT_HTTP_REQUEST_BYTES));
}

enum http_status http_parse(struct text input, struct http_request *request, size_t *used)
{
    struct framing framing = {0};
    struct text rest = within_limit(input);
    enum http_status status = read_head(&rest, request, &framing);
    if (status != HTTP_OK)
        return !status && input.length >= LIMIT_HTTP_REQUEST_BYTES ? HTTP_FIELDS_TOO_LARGE : status;
    struct text body = text_from(input, (size_t)(rest.data - input.data));
    rest = within_limit(body);
    status = read_body(&rest, &request->body, &framing);
    *used = (size_t)(rest.data - input.data);
    return request->fields.failed || request->body.failed       ? HTTP_INTERNAL_ERROR
           : !status && body.length >= LIMIT_HTTP_REQUEST_BYTES ? HTTP_TOO_LARGE
                                                                : status;
}
