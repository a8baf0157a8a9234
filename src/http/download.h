/* Fetches a URL into the caller's buffer. It blocks, so it runs on a thread of its own. */
#pragma once

#include <stdatomic.h>

#include "base/problem.h"

/* Gives up if `cancelled` becomes true, or the content passes `limit` bytes. */
bool download(const char *url, size_t limit, const atomic_bool *cancelled, struct buffer *content,
              struct problem *problem);
