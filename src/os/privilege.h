/* The one capability that outlasts `user`: binding a port below 1024, which a reload may need. It
 * is in effect only around the call that binds. The kernel keeps it for each thread, and only the
 * event loop's binds. */
#pragma once

#include <stdbool.h>

/* After a change of user with PR_SET_KEEPCAPS, drops every other capability of this thread. */
bool privilege_keep_only_binding(void);
/* False if there was nothing to change. */
bool privilege_to_bind(bool is_effective);

/* False only if the file exists and the user is sure to be refused it. It takes on that user's
 * rights for a moment, so it is for a command, which has one thread. */
bool user_can_read(const char *user, const char *path);
