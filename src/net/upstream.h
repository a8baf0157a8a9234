/* Runs a resolver on an event loop: its queries over real sockets, and its timer. The driver owns
 * the resolver and those sockets, and belongs to the loop's thread. */
#pragma once

#include <event2/event.h>

#include "net/tls.h"
#include "resolve/resolver.h"

struct upstream_driver {
    struct event_base *base;
    struct resolver *resolver;
    struct event *timer;
    struct cache_entry *(*local)(void *context, const uint8_t *name, uint16_t type, uint64_t now);
    bool (*has_zone)(void *context, const uint8_t *name);
    struct host_addresses (*find_forwarder)(void *context, const uint8_t *host);
    void *context;
    uint8_t *datagram;
    struct tls_pool tls;
};

/* Set `base`, and if wanted the three functions and `context`, first. Call upstream_close in any
 * case. */
bool upstream_open(struct upstream_driver *driver, struct cache *cache,
                   const struct resolver_settings *settings);
void upstream_close(struct upstream_driver *driver);
/* As resolver_configure. */
void upstream_configure(struct upstream_driver *driver, const struct resolver_settings *settings);
/* Has the loop run the resolver soon. Call it after any direct call to the resolver. */
void upstream_wake(struct upstream_driver *driver);
