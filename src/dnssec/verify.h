/* Validates one cache entry, given its zone's keys. Pure functions that borrow the entry, for any
 * thread. */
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

/* Both take a verification that starts with the entry's kind and TTL. `date` is Unix time, or 0 if
 * the clock is not set. */
void verify_entry(const struct cache_entry *entry, struct signing_keys keys, uint32_t date,
                  struct work_budget *budget, struct verification *verification);
/* Validates a zone's DNSKEY set against its DS records, or its trust anchors of both types. */
void verify_keys(const struct cache_entry *entry, const struct rrset ds_or_anchors[2],
                 uint32_t date, struct work_budget *budget, struct verification *verification);

void verification_set(struct verification *verification, enum security security,
                      enum extended_error error, const char *format, ...) PRINTF_LIKE(4);
