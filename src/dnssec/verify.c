#include "dnssec/verify.h"

#include <stdio.h>

#include "dnssec/denial.h"
#include "os/clock.h"
#include "presentation/name_text.h"

struct verifier {
    const struct cache_entry *entry;
    struct signing_keys keys;
    uint32_t date;
    struct work_budget *budget;
    struct verification *verification;
};

void verification_set(struct verification *verification, enum security security,
                      enum extended_error error, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vsnprintf(verification->reason, sizeof verification->reason, format, values);
    va_end(values);
    verification->security = security;
    verification->error = error;
}

/* The signatures over a set come right after it. */
static bool next_set(struct entry_walk *walk, struct signed_set *set)
{
    if (!entry_walk_next(walk))
        return false;
    struct entry_walk ahead = *walk;
    *set = (struct signed_set){.owner = walk->owner, .set = walk->set};
    if (entry_walk_next(&ahead) && ahead.set.type == TYPE_RRSIG) {
        set->signatures = ahead.set;
        *walk = ahead;
    }
    return true;
}

const uint8_t *verify_find_signer(const struct cache_entry *entry, const uint8_t *top,
                                  bool from_parent)
{
    struct signed_set set;
    const uint8_t *deepest = NULL;
    if (!next_set(&(struct entry_walk){.entry = entry}, &set))
        return NULL;
    for (struct rdata signature; rrset_next(&set.signatures, &signature);) {
        const uint8_t *signer = rrsig_signer(signature);
        if (name_is_within(signer, top) && name_is_within(set.owner, signer) &&
            (from_parent ? name_is_below : name_is_within)(entry_name(entry), signer) &&
            (!deepest || name_is_below(signer, deepest)))
            deepest = signer;
    }
    return deepest;
}

static void report_exhaustion(const struct verifier *verifier)
{
    verification_set(verifier->verification, SECURITY_BOGUS, EDE_DNSSEC_BOGUS,
                     "checking %s takes more keys, signatures or hashes than the limit allows",
                     name_display(entry_name(verifier->entry)).text);
}

static void report_signature(const struct verifier *verifier, const struct signed_set *set,
                             const struct signature_result *result)
{
    static const struct {
        enum extended_error error;
        const char *words;
    } faults[] = {[SIGNATURE_MISSING] = {EDE_RRSIGS_MISSING, "is missing"},
                  [SIGNATURE_NO_KEY] = {EDE_DNSKEY_MISSING, "is by no key that can be trusted"},
                  [SIGNATURE_WRONG] = {EDE_DNSSEC_BOGUS, "does not match the data"},
                  [SIGNATURE_TOO_EARLY] = {EDE_SIGNATURE_NOT_YET_VALID, "is not valid until "},
                  [SIGNATURE_EXPIRED] = {EDE_SIGNATURE_EXPIRED, "expired at "}};

    verification_set(verifier->verification, SECURITY_BOGUS, faults[result->state].error,
                     "the signature over %s %s %s%s", name_display(set->owner).text,
                     rrtype_text(set->set.type).text, faults[result->state].words,
                     result->state >= SIGNATURE_EXPIRED ? date_text(result->time).text : "");
}

static bool verify(const struct verifier *verifier, const struct signed_set *set,
                   const uint8_t **wildcard_parent)
{
    struct signature_result result =
        signature_check(set, verifier->keys, verifier->date, verifier->budget);
    /* A wildcard's NSEC record, given another name, would deny what it does not cover. */
    if (result.state >= SIGNATURE_TOO_EARLY && result.wildcard_parent && !wildcard_parent)
        result.state = SIGNATURE_WRONG;
    if (result.state == SIGNATURE_TOO_EARLY) {
        report_signature(verifier, set, &result);
        memcpy(verifier->verification->early, verifier->verification->reason,
               sizeof verifier->verification->early);
    } else if (result.state != SIGNATURE_VALID) {
        if (verifier->budget->exhausted)
            report_exhaustion(verifier);
        else
            report_signature(verifier, set, &result);
        return false;
    }
    if (wildcard_parent)
        *wildcard_parent = result.wildcard_parent;
    verifier->verification->ttl = MIN_OF(verifier->verification->ttl, result.ttl);
    verification_set(verifier->verification, SECURITY_SECURE, EDE_OTHER, "signed by key %u of %s",
                     result.key_tag, name_display(verifier->keys.zone).text);
    return true;
}

static void add_proof(struct proofs *proofs, const struct signed_set *set)
{
    uint16_t type = set->set.type;
    if ((type != TYPE_NSEC && type != TYPE_NSEC3) || (proofs->count && type != proofs->type) ||
        proofs->count == LIMIT_PROOFS)
        return;
    proofs->type = type;
    proofs->items[proofs->count++] = (struct proof){set->owner, rrset_first(set->set)};
}

static enum proven prove_denial(const struct verifier *verifier, const struct proofs *proofs)
{
    const struct cache_entry *entry = verifier->entry;
    if (entry->kind != ENTRY_NXDOMAIN)
        return denial_of_type(proofs, entry_name(entry), entry->type);
    enum proven proven = denial_of_name(proofs, entry_name(entry));
    if (proven != PROVEN_NOT)
        return proven;
    /* Some servers say NXDOMAIN where they prove NODATA. An opt-out span proves neither, and does
     * not excuse a missing wildcard proof (RFC 5155, 8.4). */
    proven = denial_of_type(proofs, entry_name(entry), entry->type);
    if (proven == PROVEN_NOT || proven == PROVEN_INSECURE)
        return PROVEN_NOT;
    verifier->verification->kind = ENTRY_NODATA;
    return proven;
}

void verify_entry(const struct cache_entry *entry, struct signing_keys keys, uint32_t date,
                  struct work_budget *budget, struct verification *verification)
{
    struct verifier verifier = {entry, keys, date, budget, verification};
    struct proofs proofs = {.zone = keys.zone, .budget = budget};
    bool denies = entry->kind == ENTRY_NODATA || entry->kind == ENTRY_NXDOMAIN;
    struct entry_walk walk = {.entry = entry};
    struct signed_set first = {0};
    const uint8_t *wildcard_parent = NULL;
    if (!denies && (!next_set(&walk, &first) || !verify(&verifier, &first, &wildcard_parent)))
        return;
    for (struct signed_set set; next_set(&walk, &set);) {
        /* The alias beside a DNAME is of our own making. */
        if (walk.section != SECTION_AUTHORITY)
            continue;
        if (!verify(&verifier, &set, NULL))
            return;
        add_proof(&proofs, &set);
    }
    if (!denies && !wildcard_parent)
        return;
    enum proven proven = denies ? prove_denial(&verifier, &proofs)
                                : denial_of_closer_match(&proofs, first.owner, wildcard_parent);
    verification->proves_cut = proven == PROVEN_CUT;
    if (proven == PROVEN_INSECURE)
        verification_set(verification, SECURITY_INSECURE, EDE_OTHER,
                         "the NSEC3 records of %s opt out, or take too many iterations",
                         name_display(keys.zone).text);
    else if (proven == PROVEN_NOT && budget->exhausted)
        report_exhaustion(&verifier);
    else if (proven == PROVEN_NOT)
        verification_set(verification, SECURITY_BOGUS, EDE_NSEC_MISSING,
                         "%s gives no proof for %s %s", name_display(keys.zone).text,
                         denies ? "its denial of" : "the wildcard behind",
                         name_display(entry_name(entry)).text);
}

void verify_keys(const struct cache_entry *entry, const struct rrset ds_or_anchors[2],
                 uint32_t date, struct work_budget *budget, struct verification *verification)
{
    struct signed_set set = {0};
    struct buffer selected = {0};
    next_set(&(struct entry_walk){.entry = entry}, &set);
    struct verifier verifier = {entry, {entry_name(entry), set.set}, date, budget, verification};
    keys_select(verifier.keys, ds_or_anchors[0], &selected, budget);
    keys_select(verifier.keys, ds_or_anchors[1], &selected, budget);
    verifier.keys.keys = (struct rrset){
        selected.data, 0,
        selected.failed || selected.size > UINT16_MAX ? 0 : (uint16_t)selected.size, TYPE_DNSKEY};
    if (budget->exhausted)
        report_exhaustion(&verifier);
    else if (!selected.size)
        verification_set(verification, SECURITY_BOGUS, EDE_DNSKEY_MISSING,
                         "no key of %s matches its DS record or trust anchor",
                         name_display(entry_name(entry)).text);
    else
        verify(&verifier, &set, NULL);
    buffer_free(&selected);
}
