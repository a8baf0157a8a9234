/* The names that containers and routers ask for. It owns its array, and one thread at a time uses
 * it. */
#pragma once

#include "dns/cursor.h"
#include "policy/leases.h"

struct found {
    const uint8_t *zone;
    bool is_proxied; /* the config gives the addresses, so those of the leases are left empty */
    struct buffer leases; /* of struct lease */
    size_t skipped;
    char first_skipped[1500]; /* as many as fit, each with its reason */

    /* The container or router in hand. */
    const char *kind;
    struct text service;
    struct address addresses[8];
    size_t address_count;
    bool picks_network; /* a label picks the network that its addresses are from */
};

/* Each takes untrusted text. With `is_relative`, a name of one label is put below the zone. */
void found_add_name(struct found *found, struct text name, bool is_relative);
/* The names in a Traefik rule's Host() and HostSNI(), unless those are negated. */
void found_add_rule(struct found *found, struct text rule);
/* Names or Caddy's site addresses, between commas or blanks. */
void found_add_list(struct found *found, struct text list, bool is_relative);
/* Sorts the names, so that the same ones are the same bytes. False past the limit, or without
 * memory. */
bool found_finish(struct found *found, struct problem *problem);

/* The file under `state`. */
void found_write(const struct buffer *leases, struct buffer *file);
bool found_read(struct cursor file, const uint8_t *zone, struct buffer *leases,
                struct problem *problem);
