#include "sign/signatures.h"

#include "dns/protocol.h"
#include "dnssec/signature.h"

/* They start a day back, for validators whose clock is slow. */
enum { BACKDATED_SECONDS = DAY, LONGEST_SECONDS = 30 * DAY };

static struct signature made_by(const struct zone_key *key, struct rrset held)
{
    uint16_t tag = key_tag(zone_key_dnskey(key));
    for (struct rdata rrsig; rrset_next(&held, &rrsig);)
        if (rrsig.size > RRSIG_SIGNER_AT + SIGNATURE_SIZE && load_u16(rrsig.data + 16) == tag)
            return signature_of(rrsig);
    return (struct signature){0};
}

static struct signature find_in_zone(const struct zone *zone, const struct zone_key *key,
                                     const uint8_t *owner, struct rrset set)
{
    const struct zone_node *node = zone ? zone_find(zone, owner) : NULL;
    struct rrset old = node ? node_rrset(node, set.type) : (struct rrset){0};
    return old.size && old.size == set.size && old.ttl == set.ttl &&
                   !memcmp(old.data, set.data, set.size)
               ? made_by(key, node_signatures(node, set.type))
               : (struct signature){0};
}

static bool is_good(const struct signatures *signatures, struct signature signature)
{
    return signature.bytes &&
           (!signatures->may_sign || (signature.expiration > signatures->renews_before &&
                                      signature.inception <= signatures->now));
}

bool signatures_are_due(const struct signatures *signatures, struct rrset held)
{
    return !is_good(signatures, signature_of(rrset_first(held)));
}

/* Writes the record but for its last field, and returns its whole size. */
static uint16_t write_head(uint8_t *out, const struct signatures *signatures,
                           const struct zone_key *key, const struct signed_set *set,
                           struct signature signature)
{
    store_u16(out, set->set.type);
    out[2] = ALGORITHM_P256;
    out[3] = (uint8_t)(name_labels(set->owner) - name_is_wildcard(set->owner));
    store_u32(out + 4, set->set.ttl);
    store_u32(out + 8, signature.expiration);
    store_u32(out + 12, signature.inception);
    store_u16(out + 16, key_tag(zone_key_dnskey(key)));
    return (uint16_t)(RRSIG_SIGNER_AT + name_copy(out + RRSIG_SIGNER_AT, signatures->origin) +
                      SIGNATURE_SIZE);
}

/* The SOA is signed with every change, so it has the longest life and is never the first that is
 * due. */
static bool make(struct signatures *signatures, size_t which, const struct signed_set *set,
                 uint64_t hash, uint8_t *record)
{
    const struct zone_key *key = &signatures->keys->items[which];
    uint32_t spread = set->set.type == TYPE_SOA ? 0 : (uint32_t)(hash % SPREAD_SECONDS);
    struct signature made = {signatures->now + LONGEST_SECONDS - spread,
                             signatures->now - BACKDATED_SECONDS, NULL};
    uint16_t size = write_head(record, signatures, key, set, made);
    signatures->data.size = 0;
    signature_add_signed_data(&signatures->data, set, (struct rdata){record, size}, NULL);
    if (!signatures->opened[which])
        signatures->opened[which] = private_key_open(&key->key);
    if (!signatures->opened[which] ||
        !private_key_sign(signatures->opened[which], &signatures->data,
                          record + size - SIGNATURE_SIZE))
        return false;
    saved_add_entry(&signatures->made, hash, signature_of((struct rdata){record, size}));
    return true;
}

/* False when memory runs out. */
static bool give_one(struct signatures *signatures, size_t which, const struct signed_set *set,
                     bool may_make, struct change *change)
{
    const struct zone_key *key = &signatures->keys->items[which];
    uint8_t record[RRSIG_SIGNER_AT + NAME_SIZE + SIGNATURE_SIZE];
    struct signature found = {0};
    for (size_t i = 0; i < COUNT_OF(signatures->zones) && !is_good(signatures, found); i++)
        found = find_in_zone(signatures->zones[i], key, set->owner, set->set);
    uint64_t hash = is_good(signatures, found) ? 0 : saved_hash(key, set->owner, set->set);
    if (!is_good(signatures, found))
        found = saved_find(signatures->saved, hash);
    struct rdata rrsig = {record, write_head(record, signatures, key, set, found)};
    if (is_good(signatures, found))
        memcpy(record + rrsig.size - SIGNATURE_SIZE, found.bytes, SIGNATURE_SIZE);
    else if (!may_make)
        return true;
    else if (!make(signatures, which, set, hash, record))
        return false;
    change_add(change, rrsig);
    /* An SOA that is only looked up may be replaced yet. */
    if (set->set.type != TYPE_SOA)
        signatures->earliest = MIN_OF(signatures->earliest, signature_of(rrsig).expiration);
    return true;
}

bool signatures_give(struct signatures *signatures, const uint8_t *owner, struct rrset set,
                     bool only_reuses, struct changeset *changes)
{
    bool is_for_parent =
        (set.type == TYPE_DNSKEY || set.type == TYPE_CDS || set.type == TYPE_CDNSKEY) &&
        name_equal(owner, signatures->origin);
    struct change *change = changeset_open(changes, NULL, owner, TYPE_RRSIG, set.type);
    if (!change)
        return false;
    change->ttl = set.ttl;
    for (size_t i = 0; i < signatures->keys->count; i++)
        if (is_for_parent || i == keys_active(signatures->keys))
            changes->failed |=
                !give_one(signatures, i, &(struct signed_set){.owner = owner, .set = set},
                          signatures->may_sign && !only_reuses, change);
    signatures->missing += !change->data.size && !only_reuses;
    return change->data.size;
}

void signatures_list(const struct zone_keys *keys, const struct zone *zone,
                     const struct zone *other, struct buffer *entries)
{
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            for (const struct zone_key *key = keys->items; key < keys->items + keys->count; key++) {
                struct signature signature = made_by(key, node_signatures(node, walk.set.type));
                if (signature.bytes && !find_in_zone(other, key, node->name, walk.set).bytes)
                    saved_add_entry(entries, saved_hash(key, node->name, walk.set), signature);
            }
        }
    }
}

void signatures_free(struct signatures *signatures)
{
    private_key_close(signatures->opened[0]);
    private_key_close(signatures->opened[1]);
    buffer_free(&signatures->data);
    buffer_free(&signatures->made);
}
