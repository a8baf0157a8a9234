/* The rules of a list that no lookup of a name can find: wildcards, regular expressions, and rules
 * for some types, clients or subdomains. The set owns copies of their text. One thread fills it,
 * and any may then search it. For use inside policy/. */
#pragma once

#include "base/arena.h"
#include "base/index.h"
#include "policy/block_rule.h"

struct block_pattern {
    struct text mask; /* with `*` for any text; or a regular expression */
    enum { START_ANYWHERE, START_LABEL, START_NAME } start;
    bool is_regex, ends_name;
    /* The values of $dnstype, $client and $denyallow as they were written; empty if absent. */
    struct text types, clients, spared;
    unsigned flags;
    uint32_t line;
    uint64_t identity;
};

/* A zeroed set is empty. */
struct block_patterns {
    struct arena arena;
    struct buffer items;
    struct index by_key;   /* by four characters that a name must have to match */
    struct buffer unkeyed; /* numbers of the others */
    size_t count;
    bool failed; /* out of memory */
};

enum pattern_fate { PATTERN_ADDED, PATTERN_INVALID, PATTERN_PAST_LIMIT };
enum pattern_fate block_patterns_add(struct block_patterns *set,
                                     const struct block_pattern *pattern);
void block_patterns_search(const struct block_patterns *set, const struct block_query *query,
                           block_visitor *visit, void *context);
void block_patterns_free(struct block_patterns *set);
