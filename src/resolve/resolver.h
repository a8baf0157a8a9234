/* The resolver, as a state machine: replies and time go in, queries and answers come out. It has no
 * socket and no clock. It owns its tasks, borrows the cache, and belongs to one thread, which in a
 * server is the event loop. Times are clock nanoseconds.
 *
 * After any other call, the host calls resolver_run, and again at the time that returns. */
#pragma once

#include "cache/cache.h"
#include "resolve/host.h"
#include "resolve/lookup.h"
#include "upstream/health.h"

struct resolver;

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

/* Does what is due, and returns when more will be. Lookups are completed only from here. */
uint64_t resolver_run(struct resolver *resolver, uint64_t now);

/* False if the message is not the reply, and the exchange goes on waiting. */
bool resolver_receive(struct exchange *exchange, const uint8_t *wire, size_t size, uint64_t now);
/* The network says that no reply will come. Closes the exchange. */
void resolver_give_up(struct exchange *exchange, const char *why, uint64_t now);
/* The server has closed a TCP connection without a reply, and may be asked again (RFC 7766, 6.2.4).
 * Closes the exchange. */
void resolver_note_close(struct exchange *exchange, uint64_t now);

/* Asks again, for the cache's sake, with nobody waiting. */
void resolver_refresh(struct resolver *resolver, const uint8_t *name, uint16_t type, uint64_t now);

/* Fetches what every validated answer from the root down needs, before a client waits for it. */
void resolver_warm_up(struct resolver *resolver, uint64_t now);

struct health_table *resolver_health(struct resolver *resolver);
