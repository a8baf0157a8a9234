/* Addresses as names under in-addr.arpa and ip6.arpa. Pure functions over the caller's memory, for
 * any thread. */
#pragma once

#include "base/address.h"
#include "dns/name.h"

/* For a name in lower case. False if it stands for no address or network. */
bool reverse_name_to_prefix(const uint8_t *name, struct prefix *prefix);
bool name_is_reverse(const uint8_t *name);
void reverse_name_of(const struct address *address, uint8_t name[NAME_SIZE]);
