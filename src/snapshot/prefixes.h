/* The IPv6 prefixes of the interfaces that zones name with `prefix`, in an array of struct
 * interface_prefix that the caller owns. It runs on the writer thread. For use inside snapshot/. */
#pragma once

#include "snapshot/snapshot.h"
#include "zone/changeset.h"

/* True if one has changed. */
bool prefixes_poll(struct buffer *prefixes);
/* Opens a change for each of the zone's sets that has an address in ::/64. */
void prefixes_open_changes(const struct zone *zone, struct changeset *changes);
/* Moves each such address in the changes to the interface's prefix, or drops it if there is none.
 * An interface that is new joins the array. */
void prefixes_apply(struct buffer *prefixes, const char *interface, struct changeset *changes);
