/* Prints a borrowed message as `query` and `decode` do, on the main thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum style { STYLE_DIG, STYLE_SHORT, STYLE_JSON, STYLE_LAYOUT };

#define JSON_OPTION                                                                                \
    {                                                                                              \
        "json", 0, NULL, "print JSON"                                                              \
    }
#define HEX_OPTION                                                                                 \
    {                                                                                              \
        "hex", 0, NULL, "lay the message out field by field"                                       \
    }

/* False, with a message, if it is damaged or could not be printed. */
bool present_message(enum style style, const uint8_t *wire, size_t size);
