/* One thing that an upstream server said about one name. An alias chain is an entry for each link,
 * so that every link can be checked against the local zones. Entries are immutable and counted by
 * reference. Any thread may read one; only the event loop holds and releases them. */
#pragma once

#include <stdatomic.h>

#include "base/heap.h"
#include "dns/protocol.h"
#include "dns/rrset.h"

enum entry_kind {
    /* Answers. */
    ENTRY_DATA,
    ENTRY_ALIAS, /* its type is CNAME */
    ENTRY_NODATA,
    ENTRY_NXDOMAIN,
    ENTRY_YXDOMAIN, /* a DNAME would make the name too long */
    /* What the resolver keeps for its own use. */
    ENTRY_FAILURE,
    ENTRY_DELEGATION,  /* the parent's NS records, with glue */
    ENTRY_CHILD_NS,    /* the zone's own NS records, where they differ */
    ENTRY_REFERRED_DS, /* the DS records, or their denial, that came with a referral */
};

enum security {
    SECURITY_INSECURE,  /* also where nothing is validated */
    SECURITY_UNCHECKED, /* nobody has needed it checked yet */
    SECURITY_BOGUS,
    SECURITY_UNDATED, /* secure, but for the time of its signatures, as the clock is not set */
    SECURITY_SECURE,
};

extern const char *const security_names[];

struct cache_entry {
    _Atomic(struct cache_entry *) next; /* in its hash chain */
    _Atomic uint64_t used;              /* orders entries for eviction */
    uint64_t stored_ms;
    struct heap_node by_use;
    uint32_t hash, ttl, references;
    uint32_t size; /* of `data` */
    uint16_t type;
    uint8_t kind, name_length, security;
    bool proves_cut;     /* a denial of DS, at a name that is a delegation */
    bool has_deep_names; /* a delegation's zone has answered for one; only the loop uses it */
    bool for_client;     /* it counts against `cache.entries` */
    bool is_restored;    /* from the last run, so its age rests on the date */
    atomic_uchar refresh_round; /* when it was last sent to be fetched again; 0: never */
    uint8_t data[];             /* the name in lower case, then the parts */
};

static inline const uint8_t *entry_name(const struct cache_entry *entry)
{
    return entry->data;
}

static inline uint64_t entry_expiry(const struct cache_entry *entry)
{
    return entry->stored_ms + entry->ttl * UINT64_C(1000);
}

static inline uint32_t entry_ttl_left(const struct cache_entry *entry, uint64_t now)
{
    uint64_t age = now > entry->stored_ms ? (now - entry->stored_ms) / 1000 : 0;
    return age < entry->ttl ? entry->ttl - (uint32_t)age : 0;
}

static inline unsigned entry_rcode(const struct cache_entry *entry)
{
    return entry->kind == ENTRY_NXDOMAIN   ? RCODE_NXDOMAIN
           : entry->kind == ENTRY_YXDOMAIN ? RCODE_YXDOMAIN
                                           : RCODE_NOERROR;
}

struct cache_entry *entry_hold(struct cache_entry *entry);
void entry_release(struct cache_entry *entry);

/* A walk through an entry's record sets. Start with only `entry` set. */
struct entry_walk {
    const struct cache_entry *entry;
    size_t at;
    enum section section;
    const uint8_t *owner; /* entry_name itself if they are the same name */
    struct rrset set;
};

bool entry_walk_next(struct entry_walk *walk);
/* The first set of that type; empty if there is none. */
struct rrset entry_rrset(const struct cache_entry *entry, uint16_t type);
/* Where an ENTRY_ALIAS leads. */
static inline const uint8_t *entry_target(const struct cache_entry *entry)
{
    return rrset_first(entry_rrset(entry, TYPE_CNAME)).data;
}

struct entry_draft {
    struct buffer bytes;
    uint32_t ttl; /* the least of the limit and of each set's */
};

void entry_begin(struct entry_draft *draft, enum entry_kind kind, const uint8_t *name,
                 uint16_t type);
/* An empty set adds nothing. */
void entry_add(struct entry_draft *draft, enum section section, const uint8_t *owner,
               struct rrset set);
/* Returns the entry with one reference, or NULL when memory runs out. Frees the draft. */
struct cache_entry *entry_finish(struct entry_draft *draft, uint64_t now);

struct cache_entry *entry_of_failure(const uint8_t *name, uint16_t type, enum extended_error error,
                                     const char *text, uint64_t now);
/* A copy with one reference, or NULL. `text`, if it is given, becomes the copy's reason. */
struct cache_entry *entry_copy(const struct cache_entry *entry, enum extended_error error,
                               const char *text);
/* The reason of an ENTRY_FAILURE, or of a bogus entry. */
const char *entry_failure(const struct cache_entry *entry, enum extended_error *error);
/* Bogus only because a signature in its chain of trust, though it matches, is not valid yet. */
bool entry_is_early(const struct cache_entry *entry);
