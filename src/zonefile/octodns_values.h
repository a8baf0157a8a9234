/* Reads values as octoDNS writes them into the caller's draft, on the caller's thread. For use
 * inside zonefile/. */
#pragma once

#include "yaml/value.h"
#include "zonefile/draft.h"

/* As values_read. */
bool octodns_read_value(struct draft *draft, uint16_t type, const struct yaml_value *value);
