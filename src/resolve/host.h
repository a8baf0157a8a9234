/* What the resolver needs of the program that it runs in: a way to send queries, and the local
 * answers. The host owns the sockets, and is called on the resolver's thread. */
#pragma once

#include "cache/entry.h"
#include "upstream/settings.h"

#define RESOLVER_NEVER UINT64_MAX

struct exchange; /* one query to one server */

/* Queries over TLS are padded to a multiple of the block (RFC 8467). */
enum { QUERY_PADDING_BLOCK = 128, OUTGOING_MAX_SIZE = 3 * QUERY_PADDING_BLOCK };

struct outgoing {
    struct exchange *exchange;
    struct upstream to;
    enum transport transport;
    bool for_time_server; /* see time_server.h */
    const uint8_t *wire;
    size_t size;
};

enum { HOST_MAX_ADDRESSES = 4 };

/* What is known of a forwarder that is given by name. */
struct host_addresses {
    struct address items[HOST_MAX_ADDRESSES];
    size_t count;
    bool is_pending; /* a look-up is under way */
    bool has_failed; /* the last one has */
};

/* None of these may call back into the resolver. */
struct resolver_host {
    void *context;
    /* Returns a handle; or NULL, with errno set, if the query cannot leave. */
    void *(*send)(void *context, const struct outgoing *query);
    /* Called once for each handle. */
    void (*close)(void *context, void *handle);
    /* Optional. A new entry with the local answer to a question, or the local delegation that
     * it falls under; NULL for an outside name. The time is in milliseconds. */
    struct cache_entry *(*local)(void *context, const uint8_t *name, uint16_t type, uint64_t now);
    /* Optional. True if the name is within a local zone, even one that leaves it to the outside. */
    bool (*has_zone)(void *context, const uint8_t *name);
    /* Optional. Starts a look-up of that forwarder if one is due. */
    struct host_addresses (*find_forwarder)(void *context, const uint8_t *host);
};
