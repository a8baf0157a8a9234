/* The journals of the zones that take updates. The composer owns the set, on the writer thread. A
 * zeroed one is empty. For use inside snapshot/. */
#pragma once

#include "snapshot/serials.h"
#include "xfer/journal.h"

struct journals {
    struct buffer items;
};

/* The zone file with its updates, as a new reference. The serials learn the journal's. NULL when
 * memory runs out. */
struct zone *journals_apply(struct journals *journals, struct serials *serials, const char *state,
                            struct zone *file);
/* Keeps the serial in the zone's journal, if it has one, so that a backup of that is enough. */
void journals_note_serial(struct journals *journals, const struct zone *served);
/* NULL unless journals_apply has opened it. Valid until the next call of that. */
struct journal *journals_find(const struct journals *journals, const uint8_t *origin);
void journals_free(struct journals *journals);
