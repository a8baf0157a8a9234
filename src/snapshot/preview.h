/* Finds what a reload would change, and writes nothing. It borrows the snapshot in service, on the
 * writer thread. */
#pragma once

#include "snapshot/changes.h"

/* Compares the zone files, views and lists as they are on the disk with those last loaded. Takes
 * over the reference to the config. False when memory runs out. */
bool preview_changes(struct changes *changes, const struct snapshot *current, struct config *config,
                     struct diagnostics *list);
