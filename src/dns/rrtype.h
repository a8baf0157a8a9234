/* The one table of record types. Parsing, printing, compression and checks all read it. It is
 * constant, so any thread may too. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/text.h"

enum field_kind {
    FIELD_END,
    FIELD_NAME_COMPRESSED, /* only in the types of RFC 1035 (RFC 3597, section 4) */
    FIELD_NAME,            /* never compressed by us, but some senders do */
    FIELD_NAME_CASED,      /* keeps its letter case in the canonical form too */
    FIELD_U8,
    FIELD_U16,
    FIELD_U32,
    FIELD_DURATION,
    FIELD_IPV4,
    FIELD_IPV6,
    FIELD_STRING,
    FIELD_ALGORITHM,
    FIELD_PROTOCOL,
    FIELD_TYPE,
    FIELD_TIME,
    FIELD_TAG,
    FIELD_SALT,
    FIELD_HASH,
    FIELD_CERTIFICATE_TYPE,
    FIELD_SCHEME,
    FIELD_EUI48,
    FIELD_EUI64,
    FIELD_LOCATOR,
    /* From here on, each takes the rest of the data. */
    FIELD_LONG_STRING,
    FIELD_STRINGS,
    FIELD_HEX,
    FIELD_BASE64,
    FIELD_TYPES,
    FIELD_PORTS,
    FIELD_LOCATION,
    FIELD_PARAMETERS,
    FIELD_OPTIONAL_BASE64,
    FIELD_PREFIXES,
    FIELD_GATEWAY,
    FIELD_HOST_IDENTITY,
    FIELD_OPAQUE, /* has only the generic text form */
    FIELD_KINDS,
};

struct field {
    enum field_kind kind;
    const char *name; /* in messages, and the key of a structured value */
};

enum {
    RRTYPE_MAX_FIELDS = 9,
    RRTYPE_COMPRESSED = 1, /* has a FIELD_NAME_COMPRESSED */
    RRTYPE_NAMES_HOST = 2, /* its last field is a host, whose addresses are additional data */
    RRTYPE_SINGLETON = 4,  /* one record for a name */
    /* Opaque in messages and under `state`, where release 1.0 took any bytes for it. */
    RRTYPE_OPAQUE = 8,
};

struct rrtype {
    const char *name;
    uint16_t code;
    uint16_t traits;
    const char *example;
    struct field fields[RRTYPE_MAX_FIELDS + 1];
};

struct rrtype_text {
    char text[12];
};

/* NULL for a type that is not in the table, whose data is opaque. */
const struct rrtype *rrtype_find(uint16_t code);
/* The same, and NULL too for a type whose fields only the text form knows. */
const struct rrtype *rrtype_wire_layout(uint16_t code);
/* For walking the table; NULL past its end. */
const struct rrtype *rrtype_at(size_t index);
bool rrtype_has(uint16_t code, unsigned trait);
/* False for types that only occur in questions or as message options. */
bool rrtype_is_data(uint16_t code);

/* True for CNAME, and the types that may stand beside it. */
bool rrtype_suits_alias(uint16_t code);
/* A name in any letter case, or TYPE123. */
bool rrtype_parse(struct text text, uint16_t *code);
struct rrtype_text rrtype_text(uint16_t code);

/* A string of bytes, written in quotes. */
static inline bool field_is_text(enum field_kind kind)
{
    return kind == FIELD_STRING || kind == FIELD_LONG_STRING;
}
/* Written as any number of words. */
static inline bool field_takes_words(enum field_kind kind)
{
    return kind >= FIELD_STRINGS;
}
