/* The ranges and patterns of $GENERATE, as BIND has them. Pure functions over the caller's memory,
 * for any thread. For use inside zonefile/. */
#pragma once

#include "base/problem.h"
#include "base/text.h"

struct generate_range {
    uint64_t first, last, step;
};

bool generate_parse_range(struct text text, struct generate_range *range, struct problem *problem);
/* Adds the pattern, with the number in place of each `$` or `${offset,width,base}`. */
bool generate_expand(struct text pattern, uint64_t number, struct buffer *out,
                     struct problem *problem);
