/* Bytes as hexadecimal, base32hex and base64 text (RFC 4648). Pure functions that add to the
 * caller's buffer, for any thread. */
#pragma once

#include "base/buffer.h"
#include "base/text.h"

/* Each value is the number of bits in a character. */
enum encoding { ENCODING_HEX = 4, ENCODING_BASE32HEX = 5, ENCODING_BASE64 = 6 };

/* Blanks in the text are skipped. */
bool encoding_decode(enum encoding encoding, struct text text, struct buffer *out);
/* Only base64 is padded, as DNS has it. */
void encoding_encode(enum encoding encoding, const uint8_t *bytes, size_t size, struct buffer *out);
