/* Checks the signatures over an RRset, and a zone's keys against its DS records (RFC 4034, 4035).
 * Pure functions over borrowed records, for any thread. */
#pragma once

#include "dns/rrset.h"
#include "dnssec/work_budget.h"

struct signed_set {
    const uint8_t *owner;
    struct rrset set, signatures;
};

/* From the least telling fault up. */
enum signature_state {
    SIGNATURE_MISSING,
    SIGNATURE_NO_KEY,
    SIGNATURE_WRONG,
    SIGNATURE_EXPIRED,
    SIGNATURE_TOO_EARLY, /* but it matches */

    SIGNATURE_VALID
};

struct signature_result {
    enum signature_state state;
    uint16_t key_tag;
    uint32_t ttl;                   /* how long the set may be kept */
    uint32_t time;                  /* the bound that an untimely signature is outside */
    const uint8_t *wildcard_parent; /* within the owner, if the set was made from a wildcard */
};

struct signing_keys {
    const uint8_t *zone;
    struct rrset keys;
};

/* `date` is Unix time, or 0 if the clock is not set. */
struct signature_result signature_check(const struct signed_set *set, struct signing_keys keys,
                                        uint32_t date, struct work_budget *budget);
/* Adds what a signature is made over. Of `signature`, only the fields up to the signer are read. */
void signature_add_signed_data(struct buffer *out, const struct signed_set *set,
                               struct rdata signature, const uint8_t *wildcard_parent);
uint16_t key_tag(struct rdata key);

/* False if every record, DS or DNSKEY, needs an algorithm or digest that is not known. */
bool keys_can_be_checked(struct rrset ds_or_anchors);
/* Adds to a packed set those of the zone's keys that a DS record or a trust anchor stands for. */
void keys_select(struct signing_keys keys, struct rrset ds_or_anchors, struct buffer *selected,
                 struct work_budget *budget);
