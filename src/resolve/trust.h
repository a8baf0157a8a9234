/* The chain of trust for one link of an answer. The task holds the keys, on the resolver's thread.
 * For use inside resolve/.
 *
 * A signed link needs its signer's DS and DNSKEY records. An unsigned one needs a delegation above
 * it that is proven to have no DS. Each of those is a lookup, and so is validated in its turn. */
#pragma once

#include "dnssec/verify.h"
#include "resolve/state.h"

enum trust_progress {
    TRUST_WAITING, /* for a lookup; call again when the task wakes */
    TRUST_DECIDED,
    TRUST_INHERITED, /* decided by a zone above it, so no other server would do better */
    TRUST_FAILED,    /* a lookup failed, and the task has the reason */
};

enum trust_progress trust_validate(struct task *task, const struct cache_entry *entry,
                                   struct verification *verification);
/* Drops what was fetched for one link, before the next. */
void trust_reset(struct validation *validation);
