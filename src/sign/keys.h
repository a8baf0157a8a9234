/* A zone's keys, their files under `state`, and the steps of a rollover. The caller owns the keys;
 * all that touches the disk runs on the writer thread. */
#pragma once

#include "base/arena.h"
#include "dns/rrset.h"
#include "dnssec/private_key.h"

/* Times are Unix time, and 0 until they come. */
struct zone_key {
    struct private_key key;
    uint32_t published, active; /* it signs the keys from the first, and the rest from the second */
    uint32_t in_parent;         /* since when the parent has had its DS, and not the old key's */
    uint32_t ds_ttl;            /* the longest that the parent has given */
};

struct zone_keys {
    struct zone_key items[2]; /* the second replaces the first */
    size_t count;
    bool have_secrets;
};

static inline struct rdata zone_key_dnskey(const struct zone_key *key)
{
    return (struct rdata){key->key.dnskey, DNSKEY_SIZE};
}

static inline size_t keys_active(const struct zone_keys *keys)
{
    return keys->count == 2 && keys->items[1].active;
}

uint16_t keys_tag(const struct zone_keys *keys, size_t which);
bool keys_have(const struct zone_keys *keys, const struct private_key *key);

/* True if the zone has had keys. It is quick. */
bool keys_exist(const char *state, const uint8_t *origin);
/* False, with the reason, if a key that has been published cannot be had. Its public part is then
 * there, if that is known. With no files at all, the count is 0. */
bool keys_read(struct zone_keys *keys, const char *state, const uint8_t *origin,
               struct problem *problem);
/* A crash at any point leaves keys that can be read. Nothing is written that is there already. */
bool keys_write(const struct zone_keys *keys, const char *state, const uint8_t *origin,
                struct problem *problem);
/* The text of one of the files. */
bool keys_parse(struct text text, bool has_secrets, struct zone_keys *keys);

/* When the rollover's next step is due: the new key signs, or the old one goes. 0 if that is up to
 * the parent, or there is no rollover. */
uint32_t keys_next_step(const struct zone_keys *keys, uint32_t dnskey_ttl, uint32_t longest_ttl);
void keys_take_step(struct zone_keys *keys, uint32_t now);
/* A bit for each key that one of the DS records stands for. */
unsigned keys_in_ds(const struct zone_keys *keys, const uint8_t *origin, struct rrset ds);
void keys_note_parent(struct zone_keys *keys, unsigned in_ds, uint32_t ttl, uint32_t now);
