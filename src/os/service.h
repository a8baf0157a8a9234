/* What it means to run under systemd: the journal, and paths that the unit's hardening hides. The
 * server calls service_detect before it starts a thread; any thread may call the rest. */
#pragma once

#include "base/problem.h"

void service_detect(void);
bool service_is_managed(void);
/* Stderr goes to the journal, which reads a priority at the start of each line. */
bool service_has_journal(void);
/* Sets the problem's fix, if the unit may be why the path gave that errno value. */
void service_explain_path(const char *path, int error, struct problem *problem);
/* The service has its own, empty, /tmp and /var/tmp. */
bool service_hides(const char *path);
