/* An RRset: a view of the records of one name and type. Whoever made the view owns the bytes; any
 * thread may read them. */
#pragma once

#include "dns/rdata.h"

struct rrset {
    const uint8_t *data; /* for each record: a 16-bit size, then the data; in canonical order */
    uint32_t ttl;
    uint16_t size;
    uint16_t type;
};

/* Takes the first record off the view. False when none is left. */
static inline bool rrset_next(struct rrset *rest, struct rdata *rdata)
{
    if (!rest->size)
        return false;
    *rdata = (struct rdata){rest->data + 2, load_u16(rest->data)};
    rest->data += rdata->size + 2;
    rest->size = (uint16_t)(rest->size - rdata->size - 2);
    return true;
}

/* The first record of a set that is not empty. */
static inline struct rdata rrset_first(struct rrset set)
{
    return (struct rdata){set.data + 2, load_u16(set.data)};
}

/* A set of one record that was taken from `set`. */
static inline struct rrset rrset_of_one(struct rrset set, struct rdata rdata)
{
    return (struct rrset){rdata.data - 2, set.ttl, (uint16_t)(rdata.size + 2), set.type};
}

static inline size_t rrset_count(struct rrset set)
{
    size_t count = 0;
    for (struct rdata rdata; rrset_next(&set, &rdata);)
        count++;
    return count;
}

/* False if a record is repeated, too. */
static inline bool rrset_is_in_order(struct rrset set)
{
    for (struct rdata rdata; rrset_next(&set, &rdata) && set.size;)
        if (rdata_compare(set.type, rdata, rrset_first(set)) >= 0)
            return false;
    return true;
}

/* The type that a set of signatures signs. Signatures are kept as one set for each. */
static inline uint16_t rrset_covered_type(struct rrset signatures)
{
    return load_u16(signatures.data + 2);
}
