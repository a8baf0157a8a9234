/* Tells secondaries that a zone has changed, until each has heard it (RFC 1996). It owns a socket
 * for each NOTIFY under way, and runs on the event loop. */
#pragma once

#include <event2/event.h>

#include "base/list.h"
#include "config/config.h"

struct notifier {
    struct event_base *base;
    struct list secondaries; /* those with a NOTIFY under way */
};

/* Replaces what is still being sent for the zone. */
void notifier_announce(struct notifier *notifier, struct config *config, struct zone *zone,
                       const struct transfer_setting *setting);
void notifier_close(struct notifier *notifier);
