/* Looks up the addresses of name servers that came without glue. The task owns those subqueries, on
 * the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Starts on the address of one more server. As a last resort, also of one whose glue failed. */
bool glueless_look_up(struct task *task, bool last_resort);
bool glueless_is_busy(const struct task *task);
