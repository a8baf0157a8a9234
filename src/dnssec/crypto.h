/* Checks the signatures and digests of DNSSEC, with OpenSSL. It borrows its arguments, and runs on
 * the resolver's thread. */
#pragma once

#include "dns/rdata.h"

enum { DIGEST_SHA1 = 1 };

/* OpenSSL sets itself up at its first use, and crashes later if memory ran out then. This makes
 * that first use now, and not in the middle of a flood. */
void crypto_prepare(void);
bool crypto_knows_algorithm(uint8_t algorithm);
bool crypto_knows_digest(uint8_t digest_type);
/* `key` and `signature` are the last fields of their records. */
bool crypto_verify(uint8_t algorithm, struct rdata key, const struct buffer *data,
                   struct rdata signature);
bool crypto_digest_is(uint8_t digest_type, const struct buffer *data, struct rdata digest);
