/* The client's side of DNS cookies (RFC 7873), for one server. The state is part of that server's
 * health, and only the resolver's thread uses it. Times are in milliseconds. */
#pragma once

#include "base/address.h"
#include "base/hash.h"
#include "dns/message.h"

struct cookie_state {
    uint64_t suspended_until;
    uint64_t tolerated_until; /* till then, no failure is blamed on the cookie */
    bool has_timed_out;
    uint8_t size; /* of `last`; 0 if the server gives no cookies */
    uint8_t last[COOKIE_MAX_SIZE];
};

/* Writes the option's data, which starts with the client cookie, and returns its size. */
size_t cookie_make(const struct cookie_state *state, const struct hash_key *secret,
                   const struct address *server, uint64_t now, uint8_t out[COOKIE_MAX_SIZE]);
/* False if the reply has a wrong cookie, or none though the server is known to give them. */
bool cookie_matches(const struct cookie_state *state, const uint8_t sent[CLIENT_COOKIE_SIZE],
                    const struct edns *reply);
/* For a reply that matches. */
void cookie_learn(struct cookie_state *state, const struct message *reply, uint64_t now);
/* Some firewalls drop a query with an option that they do not know. */
void cookie_note_timeout(struct cookie_state *state, uint64_t now);
/* For a server that cookies do not work with: it gets none for a while. */
void cookie_suspend(struct cookie_state *state, uint64_t now);
/* For a server that they do no harm with. That lapses, as an update or a firewall may change it. */
void cookie_note_tolerated(struct cookie_state *state, uint64_t now);
