/* Checks and compares record data (RDATA) in wire form, with no compression. Pure functions over
 * borrowed bytes, for any thread. */
#pragma once

#include "base/buffer.h"
#include "dns/cursor.h"
#include "dns/rrtype.h"

struct rdata {
    const uint8_t *data;
    uint16_t size;
};

static inline bool field_is_name(enum field_kind kind)
{
    return kind == FIELD_NAME_COMPRESSED || kind == FIELD_NAME || kind == FIELD_NAME_CASED;
}

/* Checks one field and steps over it. A field that takes the rest is not looked into, so that an
 * upstream's odd record passes through as it came. */
struct rdata rdata_take_field(struct cursor *cursor, enum field_kind kind);
/* NULL if the data is right for its type; otherwise what is wrong. */
const char *rdata_fault(uint16_t type, struct rdata rdata);
/* Checks `size` bytes of a message, and adds them to `out` with their names in full. */
bool rdata_unpack(struct cursor *message, uint16_t type, size_t size, struct buffer *out);

/* The rest take valid data. */

/* Lowers the names that the canonical form of RFC 4034 lowers. */
void rdata_make_canonical(uint16_t type, uint8_t *data, size_t size);
/* The canonical order of RFC 4034. */
int rdata_compare(uint16_t type, struct rdata a, struct rdata b);
/* The name in the last field, or NULL if that is no name. */
const uint8_t *rdata_target(uint16_t type, struct rdata rdata);

enum { SOA_SERIAL_FROM_END = 20 };
static inline uint32_t soa_serial(struct rdata soa)
{
    return load_u32(soa.data + soa.size - SOA_SERIAL_FROM_END);
}
static inline uint32_t soa_refresh(struct rdata soa)
{
    return load_u32(soa.data + soa.size - 16);
}

static inline uint32_t soa_retry(struct rdata soa)
{
    return load_u32(soa.data + soa.size - 12);
}

static inline uint32_t soa_expire(struct rdata soa)
{
    return load_u32(soa.data + soa.size - 8);
}

static inline uint32_t soa_minimum(struct rdata soa)
{
    return load_u32(soa.data + soa.size - 4);
}
enum { RRSIG_SIGNER_AT = 18 };

static inline const uint8_t *rrsig_signer(struct rdata signature)
{
    return signature.data + RRSIG_SIGNER_AT;
}

/* The number of labels in the name that was signed, without its `*`. */
static inline size_t rrsig_labels(struct rdata signature)
{
    return signature.data[3];
}

/* The arithmetic of RFC 1982. */
static inline bool serial_is_after(uint32_t a, uint32_t b)
{
    return a != b && a - b < 0x80000000U;
}
