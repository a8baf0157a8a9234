/* What becomes of a task's answer: it is checked link by link, and given out or asked for again
 * elsewhere. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* `from` is NULL for what came with a referral. May free the task. */
void validate_answer(struct task *task, const struct chain *links, struct candidate *from,
                     bool with_edns);

static inline bool validate_is_busy(const struct task *task)
{
    return task->validation.heard.count > 0;
}

/* Goes on after a lookup. May free the task. */
void validate_resume(struct task *task);
/* Drops the check that is under way. */
void validate_stop(struct task *task);
/* If an answer was found bogus, ends the task with it. */
bool validate_settle_for_bogus(struct task *task);
/* True if the task is for DS records that came with a referral, and has now been given them. */
bool validate_referred_ds(struct task *task);
