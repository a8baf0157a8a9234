/* Writes JSON into a buffer. Start with only `out` set. In a list, keys are NULL. The caller owns
 * the buffer; any thread may write to its own. */
#pragma once

#include "base/text.h"

struct json {
    struct buffer *out;
    bool needs_comma;
};

void json_open(struct json *json, const char *key, char bracket);
void json_close(struct json *json, char bracket);
/* Bytes that are not UTF-8 become U+FFFD, and NULL is written as null. */
void json_string(struct json *json, const char *key, const char *string);
void json_number(struct json *json, const char *key, uint64_t number);
void json_real(struct json *json, const char *key, double number);
void json_bool(struct json *json, const char *key, bool value);
