/* Keeps secondary zones current: refresh, retry, expire and NOTIFY. */
#pragma once

#include "server/operation.h"

/* Follows the current snapshot's config. Each zone is checked at once. */
void secondary_configure(struct server *server);
void secondary_take_notify(struct operation *operation);
/* The callback of the server's `pulled` mailbox. */
void secondary_take_result(void *server, struct list *item);
/* Why the last refresh failed, or NULL. */
const char *secondary_failure(const struct server *server, const uint8_t *origin);
/* Ends the transfers under way. Their results are still delivered, and then secondary_configure
 * frees the rest. */
void secondary_stop(struct server *server);
