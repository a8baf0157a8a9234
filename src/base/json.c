#include "base/json.h"

#include <inttypes.h>

static void begin_value(struct json *json, const char *key)
{
    buffer_add_text(json->out, json->needs_comma ? ", " : "");
    if (key)
        buffer_printf(json->out, "\"%s\": ", key);
    json->needs_comma = true;
}

void json_open(struct json *json, const char *key, char bracket)
{
    begin_value(json, key);
    buffer_add(json->out, &bracket, 1);
    json->needs_comma = false;
}

void json_close(struct json *json, char bracket)
{
    buffer_add(json->out, &bracket, 1);
    json->needs_comma = true;
}

static void json_text(struct json *json, const char *key, struct text text)
{
    begin_value(json, key);
    buffer_add_u8(json->out, '"');
    for (size_t length; text.length; text = text_from(text, MAX_OF(length, (size_t)1))) {
        uint8_t first = (uint8_t)text.data[0];
        length = utf8_length(text);
        buffer_add(json->out, "\\", first == '"' || first == '\\');
        if (!length || first < ' ' || first == 0x7f)
            buffer_printf(json->out, "\\u%04x", length ? first : 0xfffd);
        else
            buffer_add(json->out, text.data, length);
    }
    buffer_add_u8(json->out, '"');
}

void json_string(struct json *json, const char *key, const char *string)
{
    if (string) {
        json_text(json, key, text_of(string));
        return;
    }
    begin_value(json, key);
    buffer_add_text(json->out, "null");
}

void json_number(struct json *json, const char *key, uint64_t number)
{
    begin_value(json, key);
    buffer_printf(json->out, "%" PRIu64, number);
}

void json_real(struct json *json, const char *key, double number)
{
    begin_value(json, key);
    buffer_printf(json->out, "%.3f", number);
}

void json_bool(struct json *json, const char *key, bool value)
{
    begin_value(json, key);
    buffer_add_text(json->out, value ? "true" : "false");
}
