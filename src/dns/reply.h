/* A reply while it is put together. Zones and the cache add views of their record sets in any
 * order; nothing is copied until the message is written. It belongs to the thread that answers the
 * query. */
#pragma once

#include "dns/query.h"
#include "dns/rrset.h"

enum { REPLY_ITEMS = 192, REPLY_SCRATCH_BYTES = 8192 };

struct reply_item {
    const uint8_t *owner;
    struct rrset set;
    uint8_t section;
    bool optional; /* leaving it out is no truncation */
};

struct reply {
    unsigned rcode;
    uint16_t flags; /* AA, RA, AD and TC */
    enum extended_error error;
    const char *error_text; /* NULL: no extended error */
    size_t count, scratch_used;
    size_t settled; /* items that answer earlier questions, and survive a failure */
    struct reply_item items[REPLY_ITEMS];
    uint8_t scratch[REPLY_SCRATCH_BYTES];
};

void reply_reset(struct reply *reply);
/* An empty set adds nothing. */
void reply_add(struct reply *reply, enum section section, const uint8_t *owner, struct rrset set);
/* Additional data that may be left out. */
void reply_add_optional(struct reply *reply, const uint8_t *owner, struct rrset set);
bool reply_has(const struct reply *reply, const uint8_t *owner, struct rrset set);
/* A set of one made-up record, which lives as long as the reply; empty if there is no room. */
struct rrset reply_make_rrset(struct reply *reply, uint16_t type, uint32_t ttl, struct rdata rdata);
/* Room that lives as long as the reply; or NULL. */
uint8_t *reply_take_room(struct reply *reply, size_t size);
/* The SOA of RFC 6303, for a zone that is made up. Its data starts with the zone's name. */
struct rrset reply_make_soa(struct reply *reply, const uint8_t *zone, uint32_t ttl);
/* Drops the records, and gives an error with its reason. The text is borrowed. */
void reply_fail(struct reply *reply, unsigned rcode, enum extended_error error, const char *text);

/* Writes the reply to the query, which was read from `wire`. Returns its size. */
size_t reply_write(const struct reply *reply, const struct query *query, const uint8_t *wire,
                   size_t wire_size, uint8_t *out, size_t limit);
