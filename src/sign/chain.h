/* Makes the signed form of a zone: its NSEC chain and its signatures (RFC 4035, section 2). It
 * borrows the zones, and runs on the writer thread. For use inside sign/. */
#pragma once

#include "sign/signatures.h"

struct chain_order {
    struct zone *plain;
    /* Another version, and its signed form; or NULL. What the two share is not looked at again. */
    const struct zone *old_plain;
    struct zone *old_signed;
    bool renews;      /* also replaces the signatures of `old_signed` that are due */
    struct rrset soa; /* in place of the zone's; it only gets a signature that there is already */
};

/* A new zone, or NULL when memory runs out. `is_whole` tells whether every name was looked at. */
struct zone *chain_sign(const struct chain_order *order, struct signatures *signatures,
                        bool *is_whole);
