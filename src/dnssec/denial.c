#include "dnssec/denial.h"

#include "dns/nsec3.h"
#include "dns/protocol.h"

static struct rdata bitmap_of(const struct proofs *proofs, const struct proof *proof)
{
    const uint8_t *data = proof->rdata.data;
    size_t start = proofs->type == TYPE_NSEC ? name_length(data) : 6U + data[4] + data[5 + data[4]];
    return (struct rdata){data + start, (uint16_t)(proof->rdata.size - start)};
}

static bool has_type(struct rdata bitmap, uint16_t type)
{
    struct cursor cursor = cursor_over(bitmap.data, bitmap.size);
    while (cursor_left(&cursor)) {
        uint8_t window = cursor_u8(&cursor);
        size_t size = cursor_u8(&cursor);
        const uint8_t *bits = cursor_take(&cursor, size);
        if (bits && window == type >> 8)
            return (type & 0xffU) / 8 < size && bits[(type & 0xff) / 8] & 0x80 >> type % 8;
    }
    return false;
}

static bool is_cut(struct rdata bitmap)
{
    return has_type(bitmap, TYPE_NS) && !has_type(bitmap, TYPE_SOA);
}

/* Such a record says nothing of the names below it (RFC 6840, 4.1). */
static bool hides_children(struct rdata bitmap)
{
    return is_cut(bitmap) || has_type(bitmap, TYPE_DNAME);
}

/* Each side of a cut speaks only for its own types. */
static enum proven lacks_type(struct rdata bitmap, const uint8_t *name, uint16_t type)
{
    if (has_type(bitmap, type) || has_type(bitmap, TYPE_CNAME) ||
        (type == TYPE_DS ? has_type(bitmap, TYPE_SOA) && *name : is_cut(bitmap)))
        return PROVEN_NOT;
    return is_cut(bitmap) ? PROVEN_CUT : PROVEN;
}

/* Where a name stands in the chain. */
struct coverage {
    const struct proof *match, *cover;
};

static bool lies_between(int from_owner, int to_next, int owner_to_next)
{
    return owner_to_next < 0 ? from_owner > 0 && to_next < 0 : from_owner > 0 || to_next < 0;
}

static struct coverage locate_plain(const struct proofs *proofs, const uint8_t *name)
{
    struct coverage coverage = {0};
    for (const struct proof *proof = proofs->items; proof < proofs->items + proofs->count;
         proof++) {
        const uint8_t *next = proof->rdata.data;
        /* A zone's key vouches for no name outside it. */
        if (!name_is_within(next, proofs->zone))
            continue;
        if (name_equal(name, proof->owner))
            coverage.match = proof;
        else if (name_compare(name, proof->owner) > 0 &&
                 (name_compare(name, next) < 0 || name_equal(next, proofs->zone)) &&
                 !(name_is_within(name, proof->owner) && hides_children(bitmap_of(proofs, proof))))
            coverage.cover = proof;
    }
    return coverage;
}

static bool is_usable_nsec3(const struct proofs *proofs, const struct proof *proof)
{
    const uint8_t *data = proof->rdata.data;
    return data[0] == NSEC3_SHA1 && data[1] <= NSEC3_OPT_OUT &&
           data[5 + data[4]] == NSEC3_HASH_SIZE && proof->owner[0] == NSEC3_LABEL_SIZE &&
           name_equal(name_parent(proof->owner), proofs->zone) &&
           nsec3_hashes_alike(proof->rdata, proofs->items[0].rdata);
}

static struct coverage locate_hashed(const struct proofs *proofs, const uint8_t *name)
{
    struct coverage coverage = {0};
    uint8_t hash[NSEC3_LABEL_SIZE];
    if (!work_budget_spend(proofs->budget, &proofs->budget->hashes))
        return coverage;
    nsec3_hash_name(proofs->items[0].rdata, name, hash);
    for (const struct proof *proof = proofs->items; proof < proofs->items + proofs->count;
         proof++) {
        uint8_t owner[NAME_SIZE];
        uint8_t next[NSEC3_LABEL_SIZE];
        if (!is_usable_nsec3(proofs, proof))
            continue;
        name_copy_lower(owner, proof->owner);
        nsec3_spell_hash(proof->rdata.data + 6 + proof->rdata.data[4], next);
        int from_owner = memcmp(hash, owner + 1, sizeof hash);
        if (!from_owner)
            coverage.match = proof;
        else if (lies_between(from_owner, memcmp(hash, next, sizeof hash),
                              memcmp(owner + 1, next, sizeof next)))
            coverage.cover = proof;
    }
    return coverage;
}

static struct coverage locate(const struct proofs *proofs, const uint8_t *name)
{
    return proofs->type == TYPE_NSEC ? locate_plain(proofs, name) : locate_hashed(proofs, name);
}

static bool opts_out(const struct proofs *proofs, const struct proof *cover)
{
    return proofs->type == TYPE_NSEC3 && cover->rdata.data[1] & NSEC3_OPT_OUT;
}

/* The closest ancestor that exists, for a name that does not. */
struct encloser {
    const uint8_t *name; /* NULL: not proven. It is the name itself for an empty non-terminal. */
    bool opt_out;
};

static struct encloser find_encloser(const struct proofs *proofs, const uint8_t *name,
                                     struct coverage coverage)
{
    if (proofs->type == TYPE_NSEC) {
        if (!coverage.cover || coverage.match)
            return (struct encloser){0};
        while (!name_is_within(coverage.cover->owner, name) &&
               !name_is_within(coverage.cover->rdata.data, name))
            name = name_parent(name);
        return (struct encloser){name_is_within(name, proofs->zone) ? name : NULL, false};
    }
    const struct proof *closer = NULL;
    while (!coverage.match && name_is_below(name, proofs->zone)) {
        closer = coverage.cover;
        name = name_parent(name);
        coverage = locate(proofs, name);
    }
    if (!coverage.match || !closer || hides_children(bitmap_of(proofs, coverage.match)))
        return (struct encloser){0};
    return (struct encloser){name, opts_out(proofs, closer)};
}

static struct coverage locate_wildcard(const struct proofs *proofs, const uint8_t *parent,
                                       uint8_t wildcard[NAME_SIZE])
{
    return name_join(wildcard, (const uint8_t *)"\1*", 2, parent) ? locate(proofs, wildcard)
                                                                  : (struct coverage){0};
}

/* True, with the result, where there is nothing to work out. */
static bool needs_no_search(const struct proofs *proofs, const uint8_t *name, enum proven *proven)
{
    *proven = PROVEN_NOT;
    if (!proofs->count || !name_is_within(name, proofs->zone))
        return true;
    *proven = PROVEN_INSECURE;
    return proofs->type == TYPE_NSEC3 &&
           nsec3_iterations(proofs->items[0].rdata) > LIMIT_NSEC3_ITERATIONS;
}

enum proven denial_of_name(const struct proofs *proofs, const uint8_t *name)
{
    enum proven proven;
    uint8_t wildcard[NAME_SIZE];
    if (needs_no_search(proofs, name, &proven))
        return proven;
    struct encloser encloser = find_encloser(proofs, name, locate(proofs, name));
    if (!encloser.name || encloser.name == name)
        return PROVEN_NOT;
    struct coverage coverage = locate_wildcard(proofs, encloser.name, wildcard);
    if (coverage.match || !coverage.cover ||
        (proofs->type == TYPE_NSEC && name_is_within(coverage.cover->rdata.data, wildcard)))
        return PROVEN_NOT;
    return encloser.opt_out ? PROVEN_INSECURE : PROVEN;
}

enum proven denial_of_type(const struct proofs *proofs, const uint8_t *name, uint16_t type)
{
    enum proven proven;
    uint8_t wildcard[NAME_SIZE];
    if (needs_no_search(proofs, name, &proven))
        return proven;
    struct coverage coverage = locate(proofs, name);
    if (coverage.match)
        return lacks_type(bitmap_of(proofs, coverage.match), name, type);
    struct encloser encloser = find_encloser(proofs, name, coverage);
    if (!encloser.name || encloser.name == name)
        return encloser.name ? PROVEN : PROVEN_NOT;
    if (encloser.opt_out)
        return PROVEN_INSECURE;
    coverage = locate_wildcard(proofs, encloser.name, wildcard);
    bool is_empty = proofs->type == TYPE_NSEC && coverage.cover &&
                    name_is_within(coverage.cover->rdata.data, wildcard);
    return is_empty || (coverage.match &&
                        lacks_type(bitmap_of(proofs, coverage.match), wildcard, type) == PROVEN)
               ? PROVEN
               : PROVEN_NOT;
}

enum proven denial_of_closer_match(const struct proofs *proofs, const uint8_t *name,
                                   const uint8_t *parent)
{
    enum proven proven;
    if (needs_no_search(proofs, name, &proven))
        return proven;
    if (proofs->type == TYPE_NSEC) {
        const uint8_t *encloser = find_encloser(proofs, name, locate(proofs, name)).name;
        return encloser && name_equal(encloser, parent) ? PROVEN : PROVEN_NOT;
    }
    struct coverage coverage = locate(proofs, name_suffix(name, name_labels(parent) + 1));
    return coverage.match || !coverage.cover  ? PROVEN_NOT
           : opts_out(proofs, coverage.cover) ? PROVEN_INSECURE
                                              : PROVEN;
}
