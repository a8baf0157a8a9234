/* Reads names and addresses from hosts files, and from the lease files of DHCP servers, into the
 * caller's array. A server calls it on the writer thread. */
#pragma once

#include "base/address.h"
#include "base/index.h"
#include "base/mac.h"
#include "base/problem.h"
#include "dns/name.h"

struct lease {
    struct address address;
    uint32_t expires; /* Unix time; 0: never */
    uint32_t line;
    struct mac mac;
    bool is_device;   /* it chose the name itself; otherwise it is from a hosts file */
    bool is_proxied;  /* the address is a reverse proxy's, which many names share */
    char service[80]; /* the container or router that has the name, as printable text; or empty */
    uint8_t name[NAME_SIZE]; /* in the zone and in lower case; the root if it is to be skipped */
};

/* What a lease says of a device. */
struct binding {
    struct address address;
    struct mac mac;
};

/* What a file had that gives no record. Each is its first line of that kind, or 0. */
struct lease_report {
    uint32_t unknown;  /* of no known format */
    uint32_t outside;  /* a name outside the zone */
    uint32_t bad_name; /* no host name, or one that a device may not have */
};

/* Adds to an array of struct lease. The format is told by the content. A lease of Kea or of ISC's
 * dhcpd replaces earlier ones for its address, also those from earlier calls with the same index.
 */
struct lease_report leases_parse(struct text text, const uint8_t *zone, struct buffer *leases,
                                 struct index *by_address);

enum { LEASE_WARNINGS = 3 };
struct lease_warning {
    uint32_t line;
    struct problem problem;
};
/* Puts the report into words, and returns the number of warnings. */
size_t leases_warnings(struct lease_report report, const uint8_t *zone,
                       struct lease_warning warnings[LEASE_WARNINGS]);
