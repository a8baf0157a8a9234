/* What signed zones need from time to time: renewal, and a look at the parent's DS. It also carries
 * out `hearth ds` and `hearth rollover`. It owns a timer, lookups and jobs, and belongs to the
 * event loop. */
#pragma once

#include "net/control.h"
#include "net/upstream.h"
#include "snapshot/publisher.h"

struct signing_tasks;

/* NULL when memory runs out. */
struct signing_tasks *signing_tasks_new(struct upstream_driver *upstream,
                                        struct publisher *publisher);
/* The publisher must have stopped. */
void signing_tasks_free(struct signing_tasks *tasks);
/* Asks the parents at once, and runs the timer only while a zone needs it. */
void signing_tasks_configure(struct signing_tasks *tasks);
/* Answers the caller, sooner or later. */
void signing_tasks_run(struct signing_tasks *tasks, const uint8_t *zone, bool starts_rollover,
                       struct control_caller *caller);
