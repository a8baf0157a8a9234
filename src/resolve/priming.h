/* Priming (RFC 8109): the root's own list of servers replaces the built-in one. It replaces `start`
 * only in a resolver that has warmed up, and only if it names each of those servers; any other
 * start may be the only way out. The list is in the cache, on the resolver's thread. For use inside
 * resolve/. */
#pragma once

#include "resolve/state.h"

/* The root's list; or NULL, and then it is asked for. */
struct cache_entry *priming_find_servers(struct resolver *resolver);
/* Takes the list from an authoritative response, if the task asked for it. */
void priming_take_response(struct task *task, const struct response *response);
/* Where answers are validated from the root down: primes, and then fetches the first keys. */
void priming_warm_up(struct resolver *resolver);
