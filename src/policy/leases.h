/* Reads names and addresses from hosts files, and from the lease files of dnsmasq and Kea, into the
 * caller's array. A server calls it on the writer thread. */
#pragma once

#include "base/address.h"
#include "base/index.h"
#include "dns/name.h"

struct lease {
    struct address address;
    uint32_t expires; /* Unix time; 0: never */
    uint32_t line;
    bool is_device;          /* it chose the name itself; otherwise it is from a hosts file */
    uint8_t name[NAME_SIZE]; /* in the zone and in lower case; the root if it is to be skipped */
};

/* Adds to an array of struct lease. The format is told line by line. A row of Kea's replaces
 * earlier ones for its address, also those from earlier calls with the same index. Returns the
 * first line that is of no known format, or 0. */
uint32_t leases_parse(struct text text, const uint8_t *zone, struct buffer *leases,
                      struct index *by_address);
