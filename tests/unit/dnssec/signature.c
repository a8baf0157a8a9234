#include "dnssec/signature.h"

#include <openssl/evp.h>

#include "../support/unit.h"

#define KEY_BYTES "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8="

/* Adds the key's DS record to a packed set; a spoiled one has another digest. */
static void add_ds(struct buffer *set, struct rdata key, uint8_t digest_type, bool is_spoiled)
{
    uint8_t digest[EVP_MAX_MD_SIZE];
    unsigned size;
    struct buffer data = {0};
    buffer_add(&data, "\1z", 3);
    buffer_add(&data, key.data, key.size);
    ck_assert(EVP_Digest(data.data, data.size, digest, &size,
                         digest_type == 1 ? EVP_sha1() : EVP_sha256(), NULL));
    buffer_free(&data);
    digest[0] ^= is_spoiled;
    buffer_add_u16(set, (uint16_t)(size + 4));
    buffer_add_u16(set, key_tag(key));
    buffer_add_u8(set, key.data[3]);
    buffer_add_u8(set, digest_type);
    buffer_add(set, digest, size);
}

enum digest { ABSENT, RIGHT, SPOILED };
static const struct {
    const char *head;
    enum digest sha1, sha256;
    bool is_selected;
} delegations[] = {
    {"257 3 15", ABSENT, RIGHT, true},  {"257 3 15", RIGHT, ABSENT, true},
    {"257 3 15", SPOILED, RIGHT, true}, {"257 3 15", RIGHT, SPOILED, false},
    {"257 2 15", ABSENT, RIGHT, false}, {"1 3 15", ABSENT, RIGHT, false},
    {"385 3 15", ABSENT, RIGHT, false},
};

TABLE_TEST(a_ds_selects_only_a_zone_key_and_by_its_best_digest, delegations)
{
    struct record key = record_from(printed("z 60 DNSKEY %s " KEY_BYTES, row->head));
    struct buffer digests = {0};
    struct buffer selected = {0};
    struct work_budget budget = work_budget_full();
    if (row->sha1)
        add_ds(&digests, key.rdata, 1, row->sha1 == SPOILED);
    if (row->sha256)
        add_ds(&digests, key.rdata, 2, row->sha256 == SPOILED);
    keys_select(
        (struct signing_keys){wire_name("z"), rrset_from(&key)},
        (struct rrset){.type = TYPE_DS, .data = digests.data, .size = (uint16_t)digests.size},
        &selected, &budget);
    ck_assert_int_eq(selected.size > 0, row->is_selected);
    buffer_free(&digests);
    buffer_free(&selected);
}
