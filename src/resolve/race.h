/* Asks further servers of a zone while a query is out: those whose distance is unknown, one that
 * would answer sooner, and the next one when a reply is overdue. No server gets the question twice,
 * so a forger, who has to name one, gains nothing. It adds exchanges to the task, on the resolver's
 * thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Returns when to call it again, or RESOLVER_NEVER. */
uint64_t race_more_servers(struct task *task);
