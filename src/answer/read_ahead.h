/* Starts the memory accesses that a batch of queries will need, so that they overlap. It changes no
 * answer, and runs on a worker, inside an epoch. */
#pragma once

#include "answer/context.h"

enum { READ_AHEAD_QUERIES = 64 };

/* The messages have not been checked. */
void read_ahead(const struct query_context *context, const struct cursor *messages, size_t count);
