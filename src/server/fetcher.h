/* Downloads each block list that is due, with back-off after a failure. It owns the thread of the
 * download, and belongs to the event loop. For use inside server/. */
#pragma once

#include "snapshot/publisher.h"

struct fetcher;

/* NULL when memory or descriptors run out. */
struct fetcher *fetcher_new(struct event_base *base, struct publisher *publisher);
/* Cancels the download under way. The publisher must have stopped. */
void fetcher_free(struct fetcher *fetcher);
/* Starts on a list that is due, if there is one. */
void fetcher_start_due(struct fetcher *fetcher);
/* Lets lists that have failed be tried again at once. */
void fetcher_reset_backoff(struct fetcher *fetcher);
