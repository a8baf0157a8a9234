#pragma once

#include "resolve/state.h"

/* True if the message is the reply to the exchange's query. */
bool receive_matches(const struct exchange *exchange, const struct message *reply);

/* Each of these closes the exchange. */
enum task_next receive_reply(struct exchange *exchange, const struct message *reply);
void receive_error(struct exchange *exchange, const char *why);
void receive_close(struct exchange *exchange);
