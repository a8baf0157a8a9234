/* Tells a forwarder that is slow with one name from one that is dead, by asking it something that
 * it always has at hand. The reply only goes into its health. The resolver owns the task that asks,
 * on its own thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Starts a task for that, unless the server has one. It goes on while the server is avoided. */
void liveness_check(struct task *task, const struct candidate *forwarder);
enum task_next liveness_advance(struct task *check);
