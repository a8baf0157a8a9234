/* Finds what is wrong with a zone as a whole. It borrows the draft, on the thread that reads the
 * file. For use inside zonefile/. */
#pragma once

#include "zonefile/draft.h"

/* One record under review. */
struct check {
    struct draft *draft;
    struct diagnostics *list;
    const struct zone *zone;
    const struct builder_record *record;
    const struct zone_node *node;
    struct position at;
};

/* Steps to the next record that was written. Start with only `draft`, `list` and `zone` set. */
bool check_next(struct check *check);

/* `complete` is false if some records could not be read, so that their absence means nothing. */
void checks_run(struct draft *draft, const struct zone *zone, bool complete);
