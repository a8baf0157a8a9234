/* Passes an UPDATE for a followed zone on to the primary, and its reply back (RFC 2136, section 6).
 * The message goes as it came, so the follower needs none of the keys. It owns a connection for
 * each, and runs on the event loop. For use inside replicate/. */
#pragma once

#include "replicate/operation.h"

struct forwarder {
    struct event_base *base;
    struct list updates;
    size_t count;
};

/* Takes over the operation. */
void forward_update(struct forwarder *forwarder, struct operation *operation,
                    const struct address *primary);
void forward_close(struct forwarder *forwarder);
