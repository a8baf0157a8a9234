/* Reads the YAML of octoDNS into the caller's draft, on the caller's thread. For use inside
 * zonefile/. */
#pragma once

#include "zonefile/draft.h"

void octodns_read(struct draft *draft);
/* The same for a zone that is split into the files of a folder, which is the draft's source. */
void octodns_read_split(struct draft *draft);
