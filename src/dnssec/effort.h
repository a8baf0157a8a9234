/* What checking one answer may still cost. */
#pragma once

#include <stdbool.h>

#include "base/limits.h"

struct effort {
    unsigned signatures, digests, hashes;
    bool exhausted;
};

static inline struct effort effort_full(void)
{
    return (struct effort){LIMIT_SIGNATURE_CHECKS, LIMIT_SIGNATURE_CHECKS, LIMIT_NSEC3_HASHES,
                           false};
}

/* `left` is one of the effort's counts. */
static inline bool effort_spend(struct effort *effort, unsigned *left)
{
    effort->exhausted |= !*left;
    *left -= *left > 0;
    return !effort->exhausted;
}
