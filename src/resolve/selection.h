/* Server selection: which of a cut's addresses to ask next. It updates the resolver's health table,
 * on the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* The candidate to ask next, or NULL. */
struct candidate *selection_choose(struct task *task, bool untried_only);
/* Holds each query that is overdue against its server. */
void selection_note_timeouts(struct task *task);
