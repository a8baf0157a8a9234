/* A view is a snapshot of its own: the main one's zones, with the view's laid over them. */
#pragma once

#include "snapshot/snapshot.h"

/* Gives each view its files: those of `previous` if `list` is NULL, or else read again. */
bool views_open(struct snapshot *snapshot, const struct snapshot *previous,
                struct diagnostics *list);
/* Once the main catalog is complete. */
bool views_compose(struct snapshot *snapshot);
