/* `query --trace`: resolves a question here, and prints each step. */
#pragma once

#include "base/address.h"
#include "cli/present.h"
#include "dns/message.h"

/* `start` is NULL for the root servers. Returns the exit status. */
int trace_question(const struct question *question, const struct address *start, uint16_t port,
                   enum style style);
