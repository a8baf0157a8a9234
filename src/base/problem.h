/* An error as a value: what is wrong and, where that can be told, how to fix it. The caller owns
 * it, usually on the stack of its own thread. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"
#include "base/macros.h"

struct problem {
    char what[400];
    char fix[400]; /* may be empty */
    int error;     /* an errno value, for a caller that has advice of its own; or 0 */
};

/* Describing a problem clears its fix and its error. */
void problem_describe(struct problem *problem, const char *format, ...) PRINTF_LIKE(2);
void problem_suggest(struct problem *problem, const char *format, ...) PRINTF_LIKE(2);

/* Adds it as lines of a log. */
void problem_render(const struct problem *problem, struct buffer *out);

static inline bool problem_found(void)
{
    return false;
}

/* Both are false, so that a parser can end with `return problem_set(...)`. */
#define problem_set(...) (problem_describe(__VA_ARGS__), problem_found())
#define problem_fix(...) (problem_suggest(__VA_ARGS__), problem_found())
