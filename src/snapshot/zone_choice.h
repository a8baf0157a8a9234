/* The last step of loading a zone set: which file serves each zone, and the zones that have none.
 * It fills the caller's set, on the writer thread. For use inside snapshot/. */
#pragma once

#include "snapshot/zone_set.h"

/* A zone set while it is loaded. */
struct zone_load {
    const struct config *config;
    const struct zone_setting *settings;
    size_t setting_count;
    bool takes_copies;
    bool is_view;
    struct zone_set *set;
    const struct zone_set *previous;
    struct diagnostics *list;
    int64_t settled_before_ns;
    bool failed;
};

/* Fills the set's catalog. */
void zone_choice_make(struct zone_load *load);
