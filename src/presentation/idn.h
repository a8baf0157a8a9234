/* Turns international names into punycode (RFC 5890), in the caller's memory. Any thread may call
 * it. */
#pragma once

#include "presentation/name_text.h"

/* If the text has more than ASCII, writes its punycode form to `storage` and points it there. */
bool idn_to_ascii(struct text *text, struct name_text *storage, struct problem *problem);
/* As name_parse, for a name that may be international. */
bool idn_parse_name(struct text text, const uint8_t *origin, uint8_t out[NAME_SIZE],
                    struct problem *problem);
/* False if hearth was built without libidn2, or it is not installed. */
bool idn_is_available(void);
