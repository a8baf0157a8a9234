/* Checks a key's secret as a password, and slows whoever guesses. It belongs to the event loop. A
 * zeroed one is ready. For use inside admin/. */
#pragma once

#include "base/address.h"
#include "dns/tsig_key.h"

struct passwords {
    /* By a hash of the client, or of its /64: when its failures will have been forgotten. */
    uint64_t clear_at_ms[256];
};

enum password_result { PASSWORD_RIGHT, PASSWORD_WRONG, PASSWORD_TOO_SOON };

/* The password is the secret in base64. With no key, every one is wrong. */
enum password_result passwords_check(struct passwords *passwords, const struct address *client,
                                     const struct tsig_key *key, struct text password,
                                     uint64_t now_ms);
