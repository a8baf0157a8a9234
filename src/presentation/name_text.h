/* Names in presentation format, with the escapes of RFC 1035. Text is returned by value, to any
 * thread. */
#pragma once

#include "base/problem.h"
#include "base/text.h"
#include "dns/name.h"

struct name_text {
    char text[NAME_SIZE * 4 + 1];
};

/* A name without a final dot gets `origin` added, and `@` is the origin itself. */
bool name_parse(struct text text, const uint8_t *origin, uint8_t out[NAME_SIZE],
                struct problem *problem);
/* True if the text ends in a dot that is not escaped. */
bool name_text_is_absolute(struct text text);

/* The name with its final dot. */
struct name_text name_text(const uint8_t *name);
/* The name without its final dot, for messages. */
struct name_text name_display(const uint8_t *name);

/* Reads one character, `\X` or `\DDD` from text that is not empty. */
bool text_take_escaped(struct text *text, uint8_t *byte, struct problem *problem);
