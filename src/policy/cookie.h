/* DNS cookies (RFC 7873, 9018): a client that returns one has shown that its address is its own.
 * Pure functions over the caller's secret, for any thread; times are Unix time. */
#pragma once

#include "base/address.h"
#include "base/hash.h"
#include "dns/query.h"

/* Completes a cookie, whose first CLIENT_COOKIE_SIZE bytes are the client's. */
void cookie_sign(uint8_t cookie[COOKIE_SIZE], const struct hash_key *secret,
                 const struct address *client, uint32_t now);

/* Gives a query that has a cookie the one for its reply, or turns it down if that is malformed.
 * True if the cookie was one of ours, for this address. */
bool cookie_check(struct query *query, const struct hash_key *master, const struct address *client,
                  uint32_t now);
