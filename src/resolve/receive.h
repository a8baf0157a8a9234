/* The step that takes an upstream reply, or its failure, and says what the task does next. It
 * borrows the reply, on the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* True if the message is the reply to the exchange's query. */
bool receive_matches(const struct exchange *exchange, const struct message *reply);

/* For a reply that matches. If it is false, the exchange goes on waiting. */
bool receive_has_right_cookie(struct exchange *exchange, const struct message *reply);

/* Each of these closes the exchange. */
void receive_for_orphan(struct exchange *orphan);
enum task_next receive_reply(struct exchange *exchange, const struct message *reply);
void receive_error(struct exchange *exchange, const char *why);
void receive_close(struct exchange *exchange);
