/* The step that walks a task down from cut to cut, with QNAME minimisation (RFC 9156). It changes
 * only the task, on the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Sends the next query, if one is due. */
enum task_next iterator_advance(struct task *task);
void iterator_follow_referral(struct task *task, struct cache_entry *delegation);
/* Hears of each authoritative answer. */
void iterator_note_answer(struct task *task, const struct cache_entry *answer);
/* Moves on from a minimised name that is no zone cut, or to the full name. */
void iterator_next_name(struct task *task, bool minimising);
