/* Sets up libevent as a whole: its log, and spare memory that this module owns. Only the event
 * loop's thread calls it. */
#pragma once

/* Call it before the first use of libevent. */
void libevent_prepare(void);
/* Now and then, from the event loop: renews the spare memory, if it has been used. */
void libevent_renew_spare(void);
/* A loop with the priorities of stream.h. NULL when memory or descriptors run out. */
struct event_base *libevent_new_base(void);
