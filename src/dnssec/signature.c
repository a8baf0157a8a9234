#include "dnssec/signature.h"

#include "dns/protocol.h"
#include "dnssec/crypto.h"

enum {
    KEY_FLAG_ZONE = 0x100,
    KEY_FLAG_REVOKED = 0x80,
    KEY_PROTOCOL = 3,
    HEAD_SIZE = 4,      /* of DS and DNSKEY, before their bytes */
    CLOCK_SLACK = 3600, /* for a signature that is fresh from a signer whose clock is ahead */
};

uint16_t key_tag(struct rdata key)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < key.size; i++)
        sum += i % 2 ? key.data[i] : (uint32_t)key.data[i] << 8;
    return (uint16_t)(sum + (sum >> 16));
}

static struct rdata after(struct rdata rdata, size_t size)
{
    return (struct rdata){rdata.data + size, (uint16_t)(rdata.size - size)};
}

static bool is_named_by(struct rdata key, uint8_t algorithm, uint16_t tag)
{
    return key.data[3] == algorithm && key.data[2] == KEY_PROTOCOL &&
           (load_u16(key.data) & (KEY_FLAG_ZONE | KEY_FLAG_REVOKED)) == KEY_FLAG_ZONE &&
           key_tag(key) == tag;
}

static void add_lower(struct buffer *out, const uint8_t *name)
{
    uint8_t lower[NAME_SIZE];
    buffer_add(out, lower, name_copy_lower(lower, name));
}

/* RFC 4034, 3.1.8.1. The set is in canonical order already. */
void signature_add_signed_data(struct buffer *out, const struct signed_set *set,
                               struct rdata signature, const uint8_t *wildcard_parent)
{
    buffer_add(out, signature.data, RRSIG_SIGNER_AT);
    add_lower(out, rrsig_signer(signature));
    struct rrset rest = set->set;
    for (struct rdata rdata; rrset_next(&rest, &rdata);) {
        buffer_add(out, "\1*", wildcard_parent ? 2 : 0);
        add_lower(out, wildcard_parent ? wildcard_parent : set->owner);
        buffer_add_u16(out, rest.type);
        buffer_add_u16(out, CLASS_IN);
        buffer_add(out, signature.data + 4, 4);
        buffer_add_u16(out, rdata.size);
        buffer_add(out, rdata.data, rdata.size);
        if (!out->failed)
            rdata_make_canonical(rest.type, out->data + out->size - rdata.size, rdata.size);
    }
}

/* While the clock is not set, the time is still known to be after this release. */
static enum signature_state check_time(struct rdata signature, uint32_t date,
                                       struct signature_result *result)
{
    uint32_t expiration = load_u32(signature.data + 8);
    uint32_t inception = load_u32(signature.data + 12);
    bool has_expired = serial_is_after(date ? date : RELEASE_TIME, expiration);
    result->time = has_expired ? expiration : inception;
    if (date)
        result->ttl = MIN_OF(result->ttl, expiration - date);
    if (has_expired)
        return SIGNATURE_EXPIRED;
    return date && serial_is_after(inception, date + CLOCK_SLACK) ? SIGNATURE_TOO_EARLY
                                                                  : SIGNATURE_VALID;
}

static struct signature_result check_one(const struct signed_set *set, struct rdata signature,
                                         struct signing_keys keys, uint32_t date,
                                         struct work_budget *budget)
{
    uint8_t algorithm = signature.data[2];
    size_t labels = rrsig_labels(signature);
    size_t own_labels = name_labels(set->owner) - name_is_wildcard(set->owner);
    struct signature_result result = {
        .state = SIGNATURE_NO_KEY,
        .key_tag = load_u16(signature.data + 16),
        .ttl = load_u32(signature.data + 4),
        .wildcard_parent = labels < own_labels ? name_suffix(set->owner, labels) : NULL};
    struct buffer data = {0};
    for (struct rdata key;
         result.state <= SIGNATURE_WRONG && !budget->exhausted && rrset_next(&keys.keys, &key);) {
        if (!is_named_by(key, algorithm, result.key_tag))
            continue;
        result.state = SIGNATURE_WRONG;
        enum signature_state timeliness = check_time(signature, date, &result);
        if (timeliness == SIGNATURE_EXPIRED)
            result.state = timeliness;
        if (result.state != SIGNATURE_WRONG || labels > name_labels(set->owner) ||
            labels < name_labels(keys.zone) || !work_budget_spend(budget, &budget->signatures))
            break;
        if (!data.size)
            signature_add_signed_data(&data, set, signature, result.wildcard_parent);
        if (crypto_verify(algorithm, after(key, HEAD_SIZE), &data,
                          after(signature, RRSIG_SIGNER_AT + name_length(keys.zone))))
            result.state = timeliness;
    }
    buffer_free(&data);
    return result;
}

struct signature_result signature_check(const struct signed_set *set, struct signing_keys keys,
                                        uint32_t date, struct work_budget *budget)
{
    struct signature_result best = {.state = SIGNATURE_MISSING};
    struct rrset rest = set->signatures;
    size_t looked_at = 0;
    for (struct rdata signature;
         best.state != SIGNATURE_VALID && !budget->exhausted && rrset_next(&rest, &signature);) {
        budget->exhausted |= ++looked_at > LIMIT_SIGNATURE_CHECKS;
        if (!name_equal(rrsig_signer(signature), keys.zone) ||
            !name_is_within(set->owner, keys.zone))
            continue;
        struct signature_result result = check_one(set, signature, keys, date, budget);
        if (result.state > best.state)
            best = result;
    }
    return best;
}

static bool is_usable(uint16_t type, struct rdata ds_or_anchor)
{
    return type == TYPE_DNSKEY ? crypto_knows_algorithm(ds_or_anchor.data[3])
                               : crypto_knows_digest(ds_or_anchor.data[3]) &&
                                     crypto_knows_algorithm(ds_or_anchor.data[2]);
}

bool keys_can_be_checked(struct rrset ds_or_anchors)
{
    for (struct rdata ds_or_anchor; rrset_next(&ds_or_anchors, &ds_or_anchor);)
        if (is_usable(ds_or_anchors.type, ds_or_anchor))
            return true;
    return false;
}

/* SHA-1 does not count beside a better digest (RFC 4509, section 3). */
static bool has_strong_digest(struct rrset ds_or_anchors)
{
    for (struct rdata ds_or_anchor;
         ds_or_anchors.type == TYPE_DS && rrset_next(&ds_or_anchors, &ds_or_anchor);)
        if (ds_or_anchor.data[3] != DIGEST_SHA1 && is_usable(TYPE_DS, ds_or_anchor))
            return true;
    return false;
}

static bool has_digest(const uint8_t *zone, struct rdata key, struct rdata ds)
{
    struct buffer data = {0};
    add_lower(&data, zone);
    buffer_add(&data, key.data, key.size);
    bool same = crypto_digest_is(ds.data[3], &data, after(ds, HEAD_SIZE));
    buffer_free(&data);
    return same;
}

void keys_select(struct signing_keys keys, struct rrset ds_or_anchors, struct buffer *selected,
                 struct work_budget *budget)
{
    bool skips_sha1 = has_strong_digest(ds_or_anchors);
    budget->exhausted |=
        rrset_count(keys.keys) > LIMIT_KEYS || rrset_count(ds_or_anchors) > LIMIT_KEYS;
    for (struct rdata key; !budget->exhausted && rrset_next(&keys.keys, &key);) {
        struct rrset rest = ds_or_anchors;
        bool is_selected = false;
        for (struct rdata ds_or_anchor; !is_selected && rrset_next(&rest, &ds_or_anchor);)
            is_selected =
                rest.type == TYPE_DNSKEY
                    ? !rdata_compare(TYPE_DNSKEY, key, ds_or_anchor)
                    : is_named_by(key, ds_or_anchor.data[2], load_u16(ds_or_anchor.data)) &&
                          (ds_or_anchor.data[3] != DIGEST_SHA1 || !skips_sha1) &&
                          work_budget_spend(budget, &budget->digests) &&
                          has_digest(keys.zone, key, ds_or_anchor);
        if (is_selected) {
            buffer_add_u16(selected, key.size);
            buffer_add(selected, key.data, key.size);
        }
    }
}
