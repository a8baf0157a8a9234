/* Names that no outside server can answer for, and that are never sent to one: RFC 6303, 6761,
 * 6762, 7686, 7793, 8375, 9462 and 9665. Names are in lower case. The table is constant, and any
 * thread may use it. */
#pragma once

#include "auth/answer.h"

/* The special domain that the name is in, as a suffix of the name; or NULL. */
const uint8_t *special_find(const uint8_t *name);
/* `has_children` keeps a name with something local below it from being denied. */
void special_answer(const uint8_t *domain, const struct auth_question *question, bool has_children,
                    struct reply *reply);
