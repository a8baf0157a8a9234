/* Reads the IPv6 prefixes of this host's links into the caller's memory. A server calls it on the
 * event loop. */
#pragma once

#include "policy/access.h"

bool links_read(struct link_prefixes *links);
/* The /64 of the interface's global address: of several, the newest that is not deprecated. Size 0
 * if it has none. False if the kernel cannot be asked. Any thread may call it. */
bool links_find_prefix(const char *interface, struct address *prefix);
/* Adds each IPv4 address of this host, with that port, to an array of struct address. */
bool links_list_ipv4(uint16_t port, struct buffer *addresses);
