#include "answer/context.h"

const char *const answer_source_names[] = {"none", "zone", "cache", "upstream", "stale", "blocked"};
