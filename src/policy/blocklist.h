/* One block list. Names are kept as 64-bit hashes, so a million take 17 MB; the chance that a given
 * other name is taken for one of them is one in ten million million. Lists are immutable, and
 * counted by reference. Any thread may search one. */
#pragma once

#include <stdatomic.h>

#include "base/text.h"
#include "os/file.h"
#include "policy/block_rule.h"

struct blocklist {
    atomic_uint references;
    struct file_stamp stamp;
    size_t names, patterns, disabling; /* the last counts $badfilter rules */
    size_t not_understood, past_limit; /* the first includes the second */
    uint32_t first_not_understood;     /* its line */
    const char *missing_library;       /* one that such a line needs, or NULL */
    struct block_tables *tables;
    struct buffer text; /* kept only for followers */
    uint64_t digest;    /* of that; 0 if it is not kept */
};

/* NULL when memory runs out. */
struct blocklist *blocklist_parse(struct text text);
struct blocklist *blocklist_hold(struct blocklist *list);
void blocklist_release(struct blocklist *list);
/* Visits each rule that matches. With `is_exact`, a plain name covers only itself. */
void blocklist_search(const struct blocklist *list, const struct block_query *query, bool is_exact,
                      block_visitor *visit, void *context);
/* Starts the memory access of a search for the name. Its parents are seldom new to the CPU's cache.
 */
void blocklist_prefetch(const struct blocklist *list, const uint8_t *name);
/* True if the list has a $badfilter rule for that one. */
bool blocklist_disables(const struct blocklist *list, uint64_t identity);
