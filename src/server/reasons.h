/* Says where each link of an answer came from. */
#pragma once

#include "server/answer.h"

/* Adds a line or two. */
void reasons_add(struct buffer *out, const struct occasion *occasion,
                 const struct link_origin *link);
