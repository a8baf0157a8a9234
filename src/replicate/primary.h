/* hearth as a primary server: outgoing AXFR and IXFR, and NOTIFY. It owns the zones' histories and
 * the transfers under way, and runs on the event loop. */
#pragma once

#include "replicate/operation.h"
#include "xfer/sender.h"

struct primary;

/* NULL when memory runs out. */
struct primary *primary_new(struct event_base *base, struct responder *responder);
/* The TCP connections, and so the transfers, must have ended. */
void primary_free(struct primary *primary);

/* Takes over an AXFR or IXFR. */
void primary_take_request(struct primary *primary, struct operation *operation);
/* Records what has changed, and sends NOTIFY. `before` is NULL at the start. */
void primary_note_changes(struct primary *primary, const struct snapshot *before,
                          const struct snapshot *after);

/* Why the client may not have a zone with that setting, which may be NULL; or NULL if it may. */
const char *primary_objection(const struct operation *operation,
                              const struct transfer_setting *setting);
/* Takes over the operation and the sender, whose context goes to `release` unless that is NULL.
 * False if it has had to refuse. */
bool primary_send(struct primary *primary, struct operation *operation, struct sender *sender,
                  void (*release)(void *context));
