/* Reads hearth's own YAML format into the caller's draft, on the caller's thread. For use inside
 * zonefile/. */
#pragma once

#include "zonefile/draft.h"

void native_read(struct draft *draft);
