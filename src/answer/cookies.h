/* Applies DNS cookies (RFC 7873) to a query. It borrows the secret from the query context, and runs
 * on any thread. */
#pragma once

#include "answer/context.h"

/* Gives the query the cookie for its reply, or turns it down for a malformed one. True if the
 * client's address can be believed: it is in `resolver.allow`, or has returned a valid cookie. */
bool cookies_verify_client(const struct query_context *context, struct query *query);
