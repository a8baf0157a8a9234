/* MAC addresses. Plain values and pure functions, for any thread. */
#pragma once

#include "base/text.h"

/* All zero stands for none. */
struct mac {
    uint8_t bytes[6];
};

struct mac_text {
    char text[18];
};

/* Takes 02:00:00:00:00:01, 02-00-00-00-00-01 and 0200.0000.0001, in any letter case. */
bool mac_parse(struct text text, struct mac *mac);
/* Takes the twelve digits alone. */
bool mac_parse_digits(struct text text, struct mac *mac);
struct mac_text mac_text(struct mac mac);

static inline bool mac_equal(struct mac a, struct mac b)
{
    return !memcmp(a.bytes, b.bytes, sizeof a.bytes);
}

static inline bool mac_is_set(struct mac mac)
{
    return !mac_equal(mac, (struct mac){{0}});
}
