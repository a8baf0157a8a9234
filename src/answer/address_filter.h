/* Takes addresses out of an outside name's answer: private ones, against DNS rebinding, and those
 * of IPv6. It changes only the reply, on any thread. For use inside answer/. */
#pragma once

#include "config/config.h"
#include "dns/reply.h"

enum filtered { FILTERED_NOTHING, FILTERED_IPV6, FILTERED_PRIVATE };

/* True if the name may have no private addresses. */
bool address_filter_covers(const struct address_policy *policy, const uint8_t *name);
/* Filters the items from `first` on, address hints in SVCB and HTTPS records too. */
enum filtered address_filter_apply(struct reply *reply, size_t first, bool drops_private,
                                   bool drops_ipv6);
