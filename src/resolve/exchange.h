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
/* Takes the task's exchanges from it. Those that can still measure a server become orphans, which
 * the resolver owns until their reply or their timeout. */
void exchange_abandon_all(struct task *task);
size_t exchange_count(const struct task *task);
/* Closes one exchange if the task has no room for another. */
void exchange_limit_open(struct task *task);
/* Marks what is still open to a server that is about to be asked in another form. */
void exchange_mark_replaced(struct task *task, const struct candidate *candidate);
/* When the task next has something to do, if no reply comes. */
uint64_t exchange_next_time(const struct task *task);
/* True while a query is out whose reply would be of use. */
bool exchange_any_open(const struct task *task);
/* The first timeout that is still to come; or RESOLVER_NEVER. */
uint64_t exchange_next_timeout(const struct task *task);
/* Holds the timeout against the server. The exchange stays open. */
void exchange_note_timeout(struct exchange *exchange);
/* After a reply that lacks the right cookie: asks over TCP too, which no forger can answer. */
void exchange_check_cookie(struct exchange *doubted);

/* Valid until the next call. */
static inline struct server_health *exchange_health(const struct exchange *exchange)
{
    return health_of(&exchange->resolver->health, &exchange->to, exchange->resolver->now);
}
