/* The step that validates a task's answer link by link, and caches it. The task holds the links, on
 * the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Takes the task's answer. `from` is NULL for what came with a referral. */
enum task_next validate_answer(struct task *task, const struct chain *links, struct candidate *from,
                               bool with_edns);
/* Goes on after a subquery. */
enum task_next validate_resume(struct task *task);
/* Drops the check that is under way. */
void validate_stop(struct task *task);
/* For a task that has failed: TASK_DONE if it has a bogus answer to give instead. */
enum task_next validate_settle_for_bogus(struct task *task);
/* True if the task is for DS records that came with a referral, and has now been given them. */
bool validate_referred_ds(struct task *task, enum task_next *next);
