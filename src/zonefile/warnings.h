/* Warns of what can be served, but is unlikely to do what was meant. It borrows the draft, on the
 * thread that reads the file. For use inside zonefile/. */
#pragma once

#include "zonefile/draft.h"

/* `complete` as for checks_run. */
void warnings_run(struct draft *draft, const struct zone *zone, bool complete);
