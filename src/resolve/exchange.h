/* One query to one server, from its sending to its end. The task owns its exchanges, on the
 * resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Asks the task's question, and sets `next_query_at`. If the query cannot leave, the candidate
 * becomes unusable. */
bool exchange_start(struct task *task, struct candidate *candidate);
/* Sends any question, in the way that `plan` says. NULL, with errno set, if it cannot leave. */
struct exchange *exchange_send(struct task *task, struct exchange plan, const uint8_t *name,
                               uint16_t type);
void exchange_close(struct exchange *exchange);
void exchange_close_all(struct task *task);
/* Closes one exchange if the task has no room for another. */
void exchange_limit_open(struct task *task);
/* When the task next has something to do, if no reply comes. */
uint64_t exchange_next_time(const struct task *task);
/* True while a query is out whose reply would be of use. */
bool exchange_any_open(const struct task *task);
