/* Names with a common parent all start with the same minimised question. Only one task asks it, and
 * the others move on with that one: a forged reply must not have many queries that it could match
 * (RFC 5452, section 5). */
#pragma once

#include "resolve/state.h"

/* The task that this one now follows; or NULL if it is to ask for itself. */
const struct task *shared_lookup_join(struct task *task);
/* Takes one follower off the task, or returns NULL. */
struct task *shared_lookup_take_follower(struct task *task);
/* Its followers are woken, to find another leader. */
void shared_lookup_leave(struct task *task);
