/* The readers of the lease files that have a grammar of their own. Each adds to the caller's
 * reader, on its thread. For use inside policy/. */
#pragma once

#include "policy/lease_reader.h"

void leases_read_kea(struct lease_reader *reader, struct text text);
/* The dhcpd.leases of ISC's server. */
void leases_read_dhcpd(struct lease_reader *reader, struct text text);
