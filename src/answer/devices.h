/* Which device has an address: its MAC address, its name, and the first view that lists either. A
 * table is made from a snapshot and the neighbours, holds the config, and is immutable, so any
 * thread may search it. */
#pragma once

#include "snapshot/snapshot.h"

#define NO_VIEW UINT32_MAX

/* What the kernel has said of an address. */
struct neighbour {
    struct address address;
    struct mac mac;
    enum neighbour_state {
        NEIGHBOUR_PRESENT,
        NEIGHBOUR_GONE,   /* the MAC address is the last that was known, if any */
        NEIGHBOUR_REMOTE, /* it has none, or none was found in time */
    } state;
};

struct device {
    struct address address; /* with no port */
    struct mac mac;
    bool is_settled; /* asking the kernel would tell no more */
    bool is_listed;  /* a view lists a name that has this very address */
    uint32_t view;
    const uint8_t *name; /* or NULL */
};

struct devices {
    struct config *config;
    struct buffer items;
    struct index by_address;
    struct arena names;
};

/* `previous` may be NULL. NULL when memory runs out. */
struct devices *devices_new(const struct snapshot *snapshot, const struct devices *previous,
                            const struct neighbour *neighbours, size_t count);
void devices_free(void *devices);
/* NULL if there is no table, or the address is not in it. */
const struct device *devices_find(const struct devices *devices, const struct address *address);

/* The name of the device, or else the one that a zone gives the address; or NULL. */
const uint8_t *devices_name_of(const struct devices *devices, const struct snapshot *snapshot,
                               const struct address *address);
/* Finds a device by its address, MAC address or name, where the first label may do. The address is
 * of size 0 for a MAC address that has not been seen. */
bool devices_identify(const struct devices *devices, const struct snapshot *snapshot,
                      struct text text, struct device *device, struct problem *problem);
/* Visits each address that the zones give the name, through their aliases. */
void devices_visit_addresses(const struct snapshot *snapshot, const uint8_t *name,
                             void (*visit)(void *context, const struct address *address),
                             void *context);
bool devices_name_has_address(const struct snapshot *snapshot, const uint8_t *name);
