/* Works out what an UPDATE message does to a zone (RFC 2136), into the caller's changeset. A pure
 * function, which a server calls on the writer thread. */
#pragma once

#include "config/config.h"
#include "dns/message.h"
#include "zone/changeset.h"

/* Returns an rcode, and unless that is NOERROR a reason. The changes, which may be none, are to
 * `zone`; prerequisites are about `served`, which has its serial and the names from hosts files. */
unsigned update_plan(const struct zone *zone, const struct zone *served,
                     const struct message *message, const struct update_setting *rights,
                     struct changeset *changes, struct problem *why);
