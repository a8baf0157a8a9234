/* Keeps the credentials in a URL out of messages. Pure functions over the caller's memory, for any
 * thread. */
#pragma once

#include "base/arena.h"
#include "base/text.h"

/* Overwrites with `*` the user and password of each URL in the text, and the value of each query
 * parameter that is named like a secret. */
void url_mask_secrets(char *text, size_t size);
/* A copy of the URL with `***` for each secret. NULL when memory runs out. */
const char *url_redacted(struct arena *arena, const char *url);
/* The same, with a few bits of a hash if anything was taken out. */
const char *url_redacted_distinct(struct arena *arena, const char *url);
