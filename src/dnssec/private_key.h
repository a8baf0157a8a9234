/* Keys of ECDSA P-256 (RFC 6605), and signing with them, by way of OpenSSL. The caller owns a key,
 * and one thread at a time uses it. */
#pragma once

#include "base/problem.h"
#include "base/text.h"
#include "dns/rdata.h"

enum {
    SECRET_SIZE = 32,
    DNSKEY_SIZE = 4 + 64,
    DS_SIZE = 4 + 32,
    SIGNATURE_SIZE = 64,
    ALGORITHM_P256 = 13
};

struct private_key {
    uint8_t dnskey[DNSKEY_SIZE]; /* with the flags 257 */
    uint8_t secret[SECRET_SIZE];
};

bool private_key_generate(struct private_key *key);
/* Makes `dnskey` from `secret`. */
bool private_key_complete(struct private_key *key);
/* Reads BIND's `.private` file, or PEM as Knot keeps it. */
bool private_key_parse(struct text file, struct private_key *key, struct problem *problem);
/* With SHA-256. The zone is in lower case. */
bool dnskey_to_ds(const uint8_t *zone, const uint8_t dnskey[DNSKEY_SIZE], uint8_t ds[DS_SIZE]);

/* What OpenSSL needs for many signatures. NULL when memory runs out. */
struct evp_pkey_ctx_st *private_key_open(const struct private_key *key);
void private_key_close(struct evp_pkey_ctx_st *opened);
bool private_key_sign(struct evp_pkey_ctx_st *opened, const struct buffer *data,
                      uint8_t signature[SIGNATURE_SIZE]);
