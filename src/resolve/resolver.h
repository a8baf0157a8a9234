/* The resolver, as a state machine: replies and time go in, queries and answers come out. It has
 * no socket and no clock, and belongs to one thread. Times are clock nanoseconds.
 *
 * After any other call, the host calls resolver_run, and again at the time that returns. */
#pragma once

#include "cache/cache.h"
#include "resolve/health.h"
#include "resolve/settings.h"
#include "resolve/verdict.h"

struct resolver;
struct exchange; /* one query to one server */
struct lookup;   /* one question, followed through its aliases */

enum transport { TRANSPORT_UDP, TRANSPORT_TCP, TRANSPORT_TLS };

struct outgoing {
    struct exchange *exchange;
    struct upstream to;
    enum transport transport;
    bool for_time_server; /* see time_server.h */
    const uint8_t *wire;
    size_t size;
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
};

/* The key seeds message IDs. The settings stay borrowed until they are replaced. */
struct resolver *resolver_new(struct resolver_host host, struct cache *cache,
                              const struct resolver_settings *settings, struct hash_key key);
/* Every lookup of the caller's must be freed first. */
void resolver_free(struct resolver *resolver);
/* Forgets what the old settings, which must still be valid, would have routed differently. */
void resolver_configure(struct resolver *resolver, const struct resolver_settings *settings);
/* Drops from the cache, and starts afresh on, each name that `test` is true for. */
size_t resolver_forget(struct resolver *resolver,
                       bool (*test)(const uint8_t *name, const void *context), const void *context);

/* The Unix time, for signatures. Call it before resolver_run. */
void resolver_set_date(struct resolver *resolver, uint32_t date, uint64_t now);

#define RESOLVER_NEVER UINT64_MAX
/* Does what is due, and returns when more will be. Lookups are completed only from here. */
uint64_t resolver_run(struct resolver *resolver, uint64_t now);

/* False if the message is not the reply, and the exchange goes on waiting. */
bool resolver_receive(struct exchange *exchange, const uint8_t *wire, size_t size, uint64_t now);
/* The network says that no reply will come. Closes the exchange. */
void resolver_give_up(struct exchange *exchange, const char *why, uint64_t now);
/* The server has closed a TCP connection without a reply, and may be asked again (RFC 7766, 6.2.4).
 * Closes the exchange. */
void resolver_note_close(struct exchange *exchange, uint64_t now);

struct lookup_request {
    const uint8_t *name;
    uint16_t type;
    void (*done)(struct lookup *lookup, void *context);
    void *context;
    /* Optional: hears each step, with its depth among look-ups for name servers. A cached failure
     * is then tried again, so that there are steps to hear. */
    void (*observe)(void *context, unsigned depth, const char *line);
    bool takes_unchecked; /* as with CD */
    bool for_time_server; /* see time_server.h */
    bool for_validator;   /* the resolver's own: one link, and never from a local zone */
};

/* NULL when memory runs out. */
struct lookup *lookup_start(struct resolver *resolver, const struct lookup_request *request,
                            uint64_t now);
/* Cancels it, if it is not done. */
void lookup_free(struct lookup *lookup);
/* Once done: the links, which end in data, a denial or a failure. Empty if memory ran out. */
const struct chain *lookup_chain(const struct lookup *lookup);
/* True if that link had expired, and stands in for an answer that did not come. */
bool lookup_link_is_stale(const struct lookup *lookup, size_t link);

/* Asks again, for the cache's sake, with nobody waiting. */
void resolver_refresh(struct resolver *resolver, const uint8_t *name, uint16_t type, uint64_t now);

const struct health_table *resolver_health(const struct resolver *resolver);
