/* The process as a system service: its user, and word to the service manager. It keeps no state,
 * and runs on the main thread. For use inside server/. */
#pragma once

#include "base/problem.h"

/* Becomes the user for good, keeping only the right to bind low ports, and first gives it a `state`
 * that is new or holds only hearth's files.
 */
bool process_become(const char *user, const char *state, struct problem *problem);

/* Warns where the unit's hardening keeps `state` from working. */
void process_check_state(const char *state);

/* Each tells the service manager, if there is one (sd_notify(3)). */
void process_notify_ready(void);
void process_notify_reloading(void);
void process_notify_stopping(void);
