/* Names with a common parent all start with the same minimised question. Only one task asks it, and
 * the others move on with that one: a forged reply must not have many queries that it could match
 * (RFC 5452, section 5). The resolver owns the list of them, on its own thread. For use inside
 * resolve/. */
#pragma once

#include "resolve/state.h"

/* The task that this one now follows; or NULL if it is to ask for itself. */
const struct task *shared_lookup_join(struct task *task);
/* Takes one follower off the task, or returns NULL. */
struct task *shared_lookup_take_follower(struct task *task);
/* Takes the task out of its shared lookup. Its followers are woken, to join another or to ask. */
void shared_lookup_leave(struct task *task);
