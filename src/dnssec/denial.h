/* What NSEC and NSEC3 records prove (RFC 4035, 5155 and 6840), once their signatures have been
 * checked. Pure functions over borrowed records, for any thread. For use inside dnssec/. */
#pragma once

#include "base/limits.h"
#include "dns/rdata.h"
#include "dnssec/work_budget.h"

struct proofs {
    const uint8_t *zone;
    uint16_t type; /* NSEC or NSEC3 */
    size_t count;
    struct proof {
        const uint8_t *owner;
        struct rdata rdata;
    } items[LIMIT_PROOFS];
    struct work_budget *budget;
};

enum proven {
    PROVEN_NOT,
    PROVEN,
    PROVEN_CUT,      /* no DS, and the name is a delegation */
    PROVEN_INSECURE, /* opt-out, or too many iterations: nothing can be told */
};

enum proven denial_of_name(const struct proofs *proofs, const uint8_t *name);
enum proven denial_of_type(const struct proofs *proofs, const uint8_t *name, uint16_t type);
/* That the wildcard below `parent` was the right source for the name. */
enum proven denial_of_closer_match(const struct proofs *proofs, const uint8_t *name,
                                   const uint8_t *parent);
