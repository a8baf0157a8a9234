/* What validating one answer may still cost. The resolver's task owns it, on the event loop. */
#pragma once

#include <stdbool.h>

#include "base/limits.h"

struct work_budget {
    unsigned signatures, digests, hashes;
    bool exhausted;
};

static inline struct work_budget work_budget_full(void)
{
    return (struct work_budget){LIMIT_SIGNATURE_CHECKS, LIMIT_SIGNATURE_CHECKS, LIMIT_NSEC3_HASHES,
                                false};
}

/* `left` is one of the budget's counts. */
static inline bool work_budget_spend(struct work_budget *budget, unsigned *left)
{
    budget->exhausted |= !*left;
    *left -= *left > 0;
    return !budget->exhausted;
}
