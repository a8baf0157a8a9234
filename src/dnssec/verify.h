/* Whether one thing that the outside said holds up, given its zone's keys. Pure functions. */
#pragma once

#include "cache/entry.h"
#include "dnssec/signature.h"

struct verification {
    enum security security;
    enum entry_kind kind; /* an NXDOMAIN may turn out to be proven only as NODATA */
    uint32_t ttl;
    bool proves_cut;
    enum extended_error error;
    char reason[240]; /* why it is bogus or insecure; or what signed it */
    char early[240];  /* empty, or which signature is not valid yet; it has been let pass */
};

/* The zone that claims to have signed the entry, at or below `top`; or NULL. */
const uint8_t *verify_find_signer(const struct cache_entry *entry, const uint8_t *top,
                                  bool from_parent);

/* Both take a judgement that has the entry's kind and TTL. `date` as for signature_check. */
void verify_entry(const struct cache_entry *entry, struct signing_keys keys, uint32_t date,
                  struct work_budget *budget, struct verification *verification);
/* For a zone's DNSKEY set. The vouchers are its DS records, or its trust anchors of both types. */
void verify_keys(const struct cache_entry *entry, const struct rrset ds_or_anchors[2],
                 uint32_t date, struct work_budget *budget, struct verification *verification);

void verification_set(struct verification *verification, enum security security,
                      enum extended_error error, const char *format, ...) PRINTF_LIKE(4);
