/* Has the writer thread poll the sources of names twice a second. It owns the timer and that job,
 * and belongs to the event loop. For use inside server/. */
#pragma once

#include "snapshot/publisher.h"

struct hosts_poller;

/* NULL when memory runs out. */
struct hosts_poller *hosts_poller_new(struct event_base *base, struct publisher *publisher);
/* The publisher must have stopped. */
void hosts_poller_free(struct hosts_poller *poller);
/* Runs the timer only while the config has `hosts`, or a zone `prefix`. */
void hosts_poller_configure(struct hosts_poller *poller, const struct snapshot *snapshot);
