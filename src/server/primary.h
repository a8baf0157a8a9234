/* Hands zones to secondaries. */
#pragma once

#include "server/operation.h"

/* AXFR or IXFR. */
void primary_take_request(struct operation *operation);
/* Records what has changed, and sends NOTIFY. `before` is NULL at the start. */
void primary_note_changes(struct server *server, const struct snapshot *before,
                          const struct snapshot *after);
void primary_close(struct server *server);
