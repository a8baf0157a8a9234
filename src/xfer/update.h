/* Works out what an UPDATE message does to a zone (RFC 2136). A pure function. */
#pragma once

#include "config/config.h"
#include "dns/message.h"
#include "zone/changeset.h"

/* Returns an rcode, and unless that is NOERROR a reason. The changes may be none. */
unsigned update_plan(const struct zone *zone, const struct message *message,
                     const struct update_setting *rights, struct changeset *changes,
                     struct problem *why);
