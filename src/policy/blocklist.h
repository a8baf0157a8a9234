/* One block list. Names are kept as 64-bit hashes, so a million take 16 MB; the chance that a given
 * other name is taken for one of them is one in ten million million. Lists are immutable, and
 * counted by reference. Any thread may search one. */
#pragma once

#include <stdatomic.h>

#include "os/file.h"

struct block_rule {
    uint32_t hash[2];
    uint32_t line : 31; /* 0: a free slot */
    uint32_t is_exception : 1;
};

struct blocklist {
    atomic_uint references;
    struct file_stamp stamp;
    size_t names, not_understood;
    uint32_t first_not_understood; /* its line */
    size_t capacity;
    struct block_rule rules[];
};

/* NULL when memory runs out. */
struct blocklist *blocklist_parse(struct text text);
struct blocklist *blocklist_hold(struct blocklist *list);
void blocklist_release(struct blocklist *list);
/* The rule for exactly that name, which is in lower case; or NULL. */
const struct block_rule *blocklist_find(const struct blocklist *list, const uint8_t *name);
