/* Finds records in a parsed message, in whatever order it has them. Only class IN counts. A
 * collector borrows the message, owns the sets it returns, and is for one thread. */
#pragma once

#include "dns/message.h"
#include "dns/rrset.h"

static inline bool record_is(const struct record *record, enum section section, uint16_t type)
{
    return record->section == section && record->class == CLASS_IN &&
           (record->type == type || (type == TYPE_ANY && record->type != TYPE_RRSIG));
}

/* The first such record, or NULL. A NULL owner matches any. */
const struct record *message_find(const struct message *message, enum section section,
                                  const uint8_t *owner, uint16_t type);
/* True if an NS record of the zone names the host. */
bool message_names_server(const struct message *message, enum section section, const uint8_t *zone,
                          const uint8_t *host);

/* Start with only `message` set. */
struct collector {
    const struct message *message;
    struct buffer members, packed;
};

/* Sorted, without repeats, with the least TTL. Valid until the next call; empty if there is none.
 */
struct rrset collect_rrset(struct collector *collector, enum section section, const uint8_t *owner,
                           uint16_t type);
/* The same for the signatures over one type. */
struct rrset collect_signatures(struct collector *collector, enum section section,
                                const uint8_t *owner, uint16_t covered);
bool collector_failed(const struct collector *collector);
void collector_free(struct collector *collector);
