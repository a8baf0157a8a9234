/* The algorithms of DNSSEC, on OpenSSL. */
#pragma once

#include "dns/rdata.h"

enum { DIGEST_SHA1 = 1 };

bool crypto_knows_algorithm(uint8_t algorithm);
bool crypto_knows_digest(uint8_t digest_type);
/* `key` and `signature` are the last fields of their records. */
bool crypto_verify(uint8_t algorithm, struct rdata key, const struct buffer *data,
                   struct rdata signature);
bool crypto_digest_is(uint8_t digest_type, const struct buffer *data, struct rdata digest);
