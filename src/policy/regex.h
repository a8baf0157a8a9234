/* Regular expressions, by PCRE2, which is loaded when the first one is compiled. The caller owns
 * them. One thread compiles, and any may then match. For use inside policy/. */
#pragma once

#include "base/text.h"

struct regex;
struct regex_scratch;

bool regex_is_available(void);
/* Ignores letter case. NULL if it is not valid, or PCRE2 is missing. */
struct regex *regex_compile(struct text pattern);
void regex_free(struct regex *regex);
/* A match that takes more than LIMIT_REGEX_STEPS fails. `scratch` starts as NULL, serves any number
 * of matches on one thread, and is then freed. */
bool regex_matches(const struct regex *regex, struct text subject, struct regex_scratch **scratch);
void regex_scratch_free(struct regex_scratch *scratch);
