/* Says where each link of an answer came from, for `explain`. The text goes to the caller's buffer,
 * on the event loop. */
#pragma once

#include "answer/context.h"

/* Adds a line or two. */
void reasons_add(struct buffer *out, const struct query_context *context,
                 const struct link_origin *link);
