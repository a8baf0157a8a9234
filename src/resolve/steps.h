/* Tells a lookup's observer what is done for it, as `explain` and `query --trace` show. The
 * observer borrows each line, on the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

void steps_report(const struct budget *budget, unsigned depth, const char *format, ...)
    PRINTF_LIKE(3);

/* A macro, so that the words cost nothing when nobody listens. */
#define task_report(task, ...)                                                                     \
    ((task)->budget->observe ? steps_report((task)->budget, (task)->depth, __VA_ARGS__) : (void)0)

void steps_report_query(const struct exchange *exchange);
/* The answer or referral in the reply to the exchange. */
void steps_report_reply(const struct exchange *exchange, const struct chain *links);
