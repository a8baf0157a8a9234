#include "http/request.h"

#include <stdio.h>
#include <time.h>

#include "presentation/encoding.h"

bool http_next_field(const struct buffer *fields, size_t *at, struct text *name, struct text *value)
{
    if (*at >= fields->size || fields->failed)
        return false;
    *name = text_of((const char *)fields->data + *at);
    *value = text_of(name->data + name->length + 1);
    *at += name->length + value->length + 2;
    return true;
}

static struct text find_field(const struct buffer *fields, const char *wanted)
{
    struct text found = {"", 0};
    struct text name;
    struct text value;
    size_t length = strlen(wanted);
    for (size_t at = 0; http_next_field(fields, &at, &name, &value);)
        if (name.length == length && text_is(name, wanted))
            found = value;
    return found;
}

struct text http_field(const struct http_request *request, const char *name)
{
    return find_field(&request->fields, name);
}

bool http_is(const struct http_request *request, const char *method)
{
    return !strcmp(http_field(request, ":method").data, method);
}

struct text http_path(const struct http_request *request)
{
    struct text target = http_field(request, ":path");
    return text_take_until(&target, '?');
}

/* A stray % stands for itself, and a NUL is left encoded. */
static void add_decoded(struct buffer *out, struct text text)
{
    for (size_t i = 0; i < text.length; i++) {
        size_t size = out->size;
        if (text.data[i] == '%' && i + 2 < text.length &&
            encoding_decode(ENCODING_HEX, (struct text){text.data + i + 1, 2}, out) &&
            out->size > size && out->data[size]) {
            i += 2;
            continue;
        }
        out->size = size;
        buffer_add_u8(out, text.data[i] == '+' ? ' ' : (uint8_t)text.data[i]);
    }
    buffer_add_u8(out, 0);
}

struct text http_parameter(struct http_request *request, const char *name)
{
    struct text query = http_field(request, ":path");
    text_take_until(&query, '?');
    for (bool is_new = !request->decoded.size; is_new && query.length;) {
        struct text value = text_take_until(&query, '&');
        add_decoded(&request->decoded, text_take_until(&value, '='));
        add_decoded(&request->decoded, value);
    }
    return find_field(&request->decoded, name);
}

void http_add_field(struct buffer *fields, struct text name, struct text value)
{
    char *room = buffer_extend(fields, name.length + value.length + 2);
    if (!room)
        return;
    room = mempcpy(room, name.data, name.length);
    *room++ = 0;
    *(char *)mempcpy(room, value.data, value.length) = 0;
}

void http_add_reply_field(struct http_request *request, const char *name, const char *value)
{
    http_add_field(&request->reply_fields, text_of(name), text_of(value));
}

static const char *date_now(void)
{
    static char text[32];
    static time_t made;
    time_t now = time(NULL);
    struct tm parts;
    if (now != made && gmtime_r(&now, &parts))
        strftime(text, sizeof text, "%a, %d %b %Y %H:%M:%S GMT", &parts);
    made = now;
    return text;
}

void http_reply(struct http_request *request, enum http_status status, const char *type,
                struct buffer *body)
{
    char length[24];
    snprintf(length, sizeof length, "%zu", body->failed ? 0 : body->size);
    if (!find_field(&request->reply_fields, "cache-control").length) {
        http_add_reply_field(request, "cache-control", "no-store");
        http_add_reply_field(request, "x-content-type-options", "nosniff");
    }
    http_add_reply_field(request, "date", date_now());
    http_add_reply_field(request, "content-type", type);
    http_add_reply_field(request, "content-length", length);
    if (body->failed || request->reply_fields.failed) {
        status = HTTP_INTERNAL_ERROR;
        request->keeps_connection = false;
    }
    if (body->failed || http_is(request, "HEAD"))
        buffer_free(body);
    buffer_free(&request->body);
    request->body = *body;
    *body = (struct buffer){0};
    request->send(request, status);
}

void http_reply_text(struct http_request *request, enum http_status status, const char *text)
{
    struct buffer body = {0};
    buffer_add_text(&body, text);
    http_reply(request, status, HTTP_PLAIN_TEXT, &body);
}

const char *http_status_text(enum http_status status)
{
    static const struct {
        enum http_status status;
        const char *text;
    } texts[] = {{HTTP_OK, "OK"},
                 {HTTP_BAD_REQUEST, "Bad Request"},
                 {HTTP_UNAUTHORIZED, "Unauthorized"},
                 {HTTP_FORBIDDEN, "Forbidden"},
                 {HTTP_NOT_FOUND, "Not Found"},
                 {HTTP_BAD_METHOD, "Method Not Allowed"},
                 {HTTP_NOT_ACCEPTABLE, "Not Acceptable"},
                 {HTTP_TOO_LARGE, "Content Too Large"},
                 {HTTP_BAD_TYPE, "Unsupported Media Type"},
                 {HTTP_TOO_MANY, "Too Many Requests"},
                 {HTTP_FIELDS_TOO_LARGE, "Request Header Fields Too Large"},
                 {HTTP_NOT_IMPLEMENTED, "Not Implemented"},
                 {HTTP_UNAVAILABLE, "Service Unavailable"},
                 {HTTP_BAD_VERSION, "HTTP Version Not Supported"}};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (texts[i].status == status)
            return texts[i].text;
    return "Internal Server Error";
}

void http_request_clear(struct http_request *request)
{
    buffer_free(&request->fields);
    buffer_free(&request->reply_fields);
    buffer_free(&request->body);
    buffer_free(&request->decoded);
}
