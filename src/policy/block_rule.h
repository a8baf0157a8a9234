/* What the rules of block lists share. Plain values, for any thread. */
#pragma once

#include "base/address.h"

enum block_flags {
    RULE_EXCEPTION = 1,
    RULE_IMPORTANT = 2,
    RULE_SELF = 4,  /* covers the name itself */
    RULE_BELOW = 8, /* covers the names below it */
    RULE_PLAIN =
        16, /* a bare name or a hosts line: the list's `match` says if it covers those below */
    RULE_NESTS =
        32, /* as in a server's config: the list's closest rule of this kind hides the others */
};

struct block_query {
    const uint8_t *name; /* in lower case */
    uint16_t type;       /* CNAME for the target of an alias */
    const struct address *client;
};

struct block_hit {
    unsigned flags;
    uint32_t line;
    uint64_t identity;   /* the same as that of a $badfilter rule that disables it */
    const uint8_t *name; /* the listed one, within the query's; NULL for a pattern */
    bool is_for_type;    /* the rule leaves the name's other types alone */
};

typedef void block_visitor(void *context, const struct block_hit *hit);
