/* Reads the YAML of octoDNS into the caller's draft, on the caller's thread. For use inside
 * zonefile/. */
#pragma once

#include "zonefile/draft.h"

void octodns_read(struct draft *draft);
