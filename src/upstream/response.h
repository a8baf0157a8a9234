/* Classifies an upstream response, and copies what is within the server's bailiwick into cache
 * entries, which the caller then holds. It keeps no state, and runs on the resolver's thread. */
#pragma once

#include "base/limits.h"
#include "cache/entry.h"
#include "dns/message.h"

/* Links of an alias chain, in order. Each is held. */
struct chain {
    struct cache_entry *entries[LIMIT_CNAME_LINKS + 2];
    size_t count;
};

void chain_release(struct chain *chain);
/* Adds the links of `from` to an empty chain. */
void chain_copy(struct chain *chain, const struct chain *from);

struct response {
    const struct message *reply; /* with rcode NOERROR, NXDOMAIN or YXDOMAIN */
    const uint8_t *name;
    uint16_t type;
    const uint8_t *zone; /* the server's bailiwick */
    uint32_t zone_ttl;   /* how much longer its delegation lasts */
    /* False for a name within the zone that is still not this server's to answer. */
    bool (*is_authority_for)(void *context, const uint8_t *name, uint16_t type);
    void *context;
    uint64_t now;
    enum security security; /* what the entries start with */
};

enum response_type {
    RESPONSE_ANSWER,   /* the chain has data, aliases or a denial */
    RESPONSE_EMPTY,    /* no records, so the chain has a denial with nothing to back it */
    RESPONSE_REFERRAL, /* the chain has the delegation */
    RESPONSE_LAME,     /* a referral that does not lead down, or nothing to the point */
};

enum response_type response_classify(const struct response *response, struct chain *chain);
/* What a referral to that cut says of its DS records, as an entry; or NULL. */
struct cache_entry *response_referred_ds(const struct response *response, const uint8_t *cut);

/* The zone's own NS records from the reply, with their addresses, as an entry; or NULL. */
struct cache_entry *response_child_ns(const struct response *response, enum entry_kind kind);
