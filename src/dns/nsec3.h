/* The hashed owner names of NSEC3 (RFC 5155). Pure functions over the caller's memory, for any
 * thread. */
#pragma once

#include "dns/rdata.h"

enum { NSEC3_SHA1 = 1, NSEC3_OPT_OUT = 1, NSEC3_HASH_SIZE = 20, NSEC3_LABEL_SIZE = 32 };

/* `parameters` is the data of an NSEC3 or NSEC3PARAM record, which start alike. */
static inline uint16_t nsec3_iterations(struct rdata parameters)
{
    return load_u16(parameters.data + 2);
}

bool nsec3_hashes_alike(struct rdata a, struct rdata b);
/* The first label of the name's NSEC3 record, in lower case. Never allocates. */
void nsec3_hash_name(struct rdata parameters, const uint8_t *name, uint8_t label[NSEC3_LABEL_SIZE]);
void nsec3_spell_hash(const uint8_t hash[NSEC3_HASH_SIZE], uint8_t label[NSEC3_LABEL_SIZE]);
