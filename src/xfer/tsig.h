/* Signs and checks messages with TSIG (RFC 8945). A conversation owns a copy of its key, and is for
 * one thread at a time. Times are Unix time. */
#pragma once

#include "base/problem.h"
#include "dns/message.h"
#include "dns/tsig_key.h"

enum { TSIG_MAX_MAC = 64 };
enum tsig_error { TSIG_OK, TSIG_BADSIG = 16, TSIG_BADKEY, TSIG_BADTIME, TSIG_BADTRUNC = 22 };

/* One conversation: a request, and its one reply or many. A zeroed one signs and expects nothing.
 */
struct tsig {
    bool in_use;
    struct tsig_key key; /* a copy, so that a transfer outlives a reload */
    uint8_t algorithm_name[NAME_SIZE];
    enum tsig_error error;
    uint64_t request_time;
    unsigned signed_count, unsigned_count;
    size_t mac_size; /* of the last signature, which the next one covers */
    uint8_t mac[TSIG_MAX_MAC];
    struct buffer unsigned_messages;
};

/* For the side that asks. `key` may be NULL. */
void tsig_start(struct tsig *tsig, const struct tsig_key *key);
/* Checks a request whose TSIG record is at that offset, and readies the signing of the reply.
 * Returns an rcode. */
unsigned tsig_check_request(struct tsig *tsig, const struct tsig_key *keys, size_t key_count,
                            struct rdata wire, size_t tsig_at, uint64_t now);
/* `tsig_at` is 0 for a message with no signature, which only the middle of a transfer may have. */
bool tsig_check_reply(struct tsig *tsig, struct rdata wire, size_t tsig_at, uint64_t now,
                      struct problem *problem);
/* The room that tsig_sign needs after a message. */
size_t tsig_room(const struct tsig *tsig);
/* Returns the new size. */
size_t tsig_sign(struct tsig *tsig, uint8_t *wire, size_t size, uint64_t now);
const char *tsig_error_text(unsigned error);
void tsig_free(struct tsig *tsig);
