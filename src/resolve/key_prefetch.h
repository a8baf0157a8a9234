/* Fetches the DS and DNSKEY records that will validate a task's answer, beside that answer. It only
 * starts detached tasks, on the resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* For a task that has entered a cut. */
void key_prefetch_start(struct task *task);
