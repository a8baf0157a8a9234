/* Settings for libevent as a whole. */
#pragma once

/* Before its first use. */
void libevent_prepare(void);
/* Now and then, from the event loop: renews the spare memory, if it has been used. */
void libevent_renew_spare(void);
