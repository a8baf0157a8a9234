/* Gives a set its signatures: those that are still good, or new ones. The caller owns all that this
 * points to, on the writer thread. For use inside sign/. */
#pragma once

#include "sign/saved.h"
#include "zone/changeset.h"

enum {
    DAY = 86400,
    /* A secondary then never serves an expired signature, with the usual `expire` of two weeks. */
    RENEW_SECONDS = 15 * DAY,
    SPREAD_SECONDS = 7 * DAY,
};

struct signatures {
    const uint8_t *origin;
    const struct zone_keys *keys;
    uint32_t now;
    uint32_t renews_before; /* those that expire before this are made anew */
    bool may_sign;          /* otherwise any that there is will do */
    /* Where good ones are looked for. The zones may be NULL. */
    const struct zone *zones[2];
    const struct saved *saved;

    struct buffer made; /* as entries for saved.h */
    size_t missing;     /* sets that are left without */
    uint32_t earliest;  /* the first expiry of those that were given; start it as UINT32_MAX */

    struct evp_pkey_ctx_st *opened[2];
    struct buffer data;
};

bool signatures_are_due(const struct signatures *signatures, struct rrset held);
/* Adds the change of the set's RRSIG records. With `only_reuses`, that may be their removal. True
 * if there are any. */
bool signatures_give(struct signatures *signatures, const uint8_t *owner, struct rrset set,
                     bool only_reuses, struct changeset *changes);
/* Adds an entry for saved.h for each of the zone's that is not in `other`, which may be NULL. */
void signatures_list(const struct zone_keys *keys, const struct zone *zone,
                     const struct zone *other, struct buffer *entries);
void signatures_free(struct signatures *signatures);

static inline struct signature signature_of(struct rdata rrsig)
{
    return (struct signature){load_u32(rrsig.data + 8), load_u32(rrsig.data + 12),
                              rrsig.data + rrsig.size - SIGNATURE_SIZE};
}
