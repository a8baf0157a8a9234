/* The names that `hearth allow` has unblocked for a while, and their file's text. A set is
 * immutable and one block, which free releases. Any thread may read one. NULL is an empty set. */
#pragma once

#include "base/problem.h"
#include "base/text.h"
#include "dns/name.h"

struct allowance {
    uint32_t until; /* Unix time */
    uint8_t name[NAME_SIZE];
};

struct allowances {
    size_t count;
    struct allowance items[];
};

/* The one that covers the name for longest; or NULL. */
const struct allowance *allowances_find(const struct allowances *set, const uint8_t *name,
                                        uint32_t now);
/* A new set, in which the name has that end, and which has none that is over. NULL at the limit,
 * or when memory runs out. */
struct allowances *allowances_with(const struct allowances *set, const uint8_t *name,
                                   uint32_t until, uint32_t now, struct problem *problem);

void allowances_write(const struct allowances *set, struct buffer *out);
/* Sets `set` to what can be read. False if that is not all. */
bool allowances_parse(struct text text, uint32_t now, struct allowances **set,
                      struct problem *problem);
