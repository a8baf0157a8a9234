/* Looks up the addresses of name servers that came without glue. The task owns those subqueries, on
 * the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Starts on the address of one more server. As a last resort, also of one whose glue failed. */
bool glueless_look_up(struct task *task, bool last_resort);
bool glueless_is_busy(const struct task *task);
/* Starts on all the servers of a new cut, as any of them may be the nearest. */
void glueless_look_ahead(struct task *task);
/* For a task that follows a referral: gives the glue for its name to the tasks that want to ask
 * that name server, which need not wait for the zone to confirm it. */
void glueless_share_glue(struct task *task, const struct cache_entry *delegation);
/* As a last resort: a server's own zone may give a worse address for it than the parent does. */
void glueless_add_parent_glue(struct task *task);
