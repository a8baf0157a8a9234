/* The journals of the zones that take updates. A zeroed set is empty. */
#pragma once

#include "xfer/journal.h"

struct journals {
    struct buffer items;
};

/* The zone file with its updates, as a new reference. NULL when memory runs out. */
struct zone *journals_apply(struct journals *journals, const char *state, struct zone *file);
/* NULL unless journals_apply has opened it. Valid until the next call of that. */
struct journal *journals_find(const struct journals *journals, const uint8_t *origin);
void journals_free(struct journals *journals);
