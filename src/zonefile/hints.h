/* Recognises the usual mistakes in a value, to say what was meant. Pure functions over the caller's
 * memory, for any thread. For use inside zonefile/. */
#pragma once

#include "base/problem.h"
#include "base/text.h"

/* Each returns true if it has described a mistake in `problem`. */
bool hint_for_target(uint16_t type, struct text text, struct problem *problem);
/* For formats that other tools accept too: only where the record could not work. */
bool hint_for_foreign_target(uint16_t type, struct text text, struct problem *problem);
/* `KEY:value`, which YAML reads as one word. */
bool hint_for_missing_space(struct text text, struct problem *problem);
/* These are about what is valid, but almost surely not meant. */
bool hint_for_owner(struct text text, const uint8_t *origin, bool is_relative,
                    struct problem *problem);
bool hint_for_quotes(struct text text, struct problem *problem);

/* Describes why a value with no type is not an address. */
void hint_for_bare_value(struct text text, struct problem *problem);
/* Improves on a parser's problem with the value `text`, where it can. */
void hint_for_record(uint16_t type, struct text text, struct problem *problem);
