/* `hearth reload --dry-run`: the writer thread reads the files, and the event loop tells the caller
 * what a reload would change. The job owns what it has read. For use inside server/. */
#pragma once

#include "net/control.h"
#include "snapshot/publisher.h"

/* False, without an answer to the caller, when memory runs out. */
bool dry_run_start(struct publisher *publisher, const struct config_flags *flags,
                   struct control_caller *caller);
