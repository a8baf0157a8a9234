/* Looks after one zone's keys: loads or makes them, takes the steps of a rollover, and hears from
 * the parent. It owns the keys, on the writer thread. For use inside sign/. */
#pragma once

#include "sign/state.h"
#include "zone/zone.h"

struct keeper {
    uint8_t origin[NAME_SIZE];
    const char *state; /* borrowed from the config in use */
    struct zone_keys keys;
    struct problem failure;
    bool is_key_missing; /* only a person can mend that, so it is not tried again before a reload */
    enum chain_state chain;
    unsigned in_parent;
    uint32_t longest_ttl; /* of the zone, in this run */
};

/* At each load of the config. `brought` may be NULL. With no right clock, no key is made. */
void keeper_load(struct keeper *keeper, const struct private_key *brought, bool may_make,
                 uint32_t now);
bool keeper_start_rollover(struct keeper *keeper, uint32_t now, struct problem *problem);
/* Takes a step if one is due, and returns when the next is. */
uint32_t keeper_advance(struct keeper *keeper, const struct zone *zone, uint32_t now);
/* An empty set means that the parent has no DS. `now` is 0 if the clock is wrong. False if that is
 * no news. */
bool keeper_note_parent(struct keeper *keeper, struct rrset ds, bool is_signed, uint32_t now);
/* The zone with DNSKEY, CDS and CDNSKEY, as a new one. NULL when memory runs out. */
struct zone *keeper_publish(const struct keeper *keeper, struct zone *zone);
