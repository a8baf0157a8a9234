/* `query --trace`: resolves a question here, and prints each step. It owns a resolver and an event
 * loop for that time, on the main thread. */
#pragma once

#include "base/address.h"
#include "cli/present.h"
#include "config/config.h"
#include "dns/message.h"

/* The flags say where to start and what to trust. A `port` of 0 leaves the config's. Returns the
 * exit status. */
int trace_question(const struct question *question, const struct config_flags *flags, uint16_t port,
                   enum style style);
