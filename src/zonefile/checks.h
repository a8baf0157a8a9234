/* What is wrong with a zone as a whole. For use inside zonefile/. */
#pragma once

#include "zonefile/draft.h"

/* `complete` is false if some records could not be read, so that their absence means nothing. */
void checks_run(struct draft *draft, const struct zone *zone, bool complete);
