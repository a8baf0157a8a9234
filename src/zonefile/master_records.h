/* Reads the records of a master file into the caller's draft, on the caller's thread. For use
 * inside zonefile/. */
#pragma once

#include "zonefile/draft.h"
#include "zonefile/master_lexer.h"

/* What holds across all the files of a zone. */
struct master {
    struct draft *draft;
    bool finds_origin; /* only looking for the SOA, whose owner is the zone's name */
    bool done;
    bool has_default_ttl; /* otherwise draft->ttl is the last one that was written */
    bool has_any_ttl;
    size_t generated, bytes_read;
    bool has_first_origin;
    uint8_t first_origin[NAME_SIZE];
    struct position first_origin_at;
};

/* True while only the file's name has said anything of the origin. */
static inline bool master_origin_is_a_guess(const struct master *master)
{
    return master->finds_origin && !master->has_first_origin && !master->draft->given_origin;
}

enum owner_state { OWNER_NONE, OWNER_VALID, OWNER_SKIPPED };

/* What an $INCLUDE leaves as it was. */
struct master_file {
    struct master *master;
    struct master_lexer lexer;
    unsigned depth;
    bool has_origin;
    uint8_t origin[NAME_SIZE];
    enum owner_state owner_state;

    uint8_t owner[NAME_SIZE];
};

/* These report what is wrong. */
bool master_read_name(struct master_file *file, const struct token *word, uint8_t name[NAME_SIZE]);
bool master_read_ttl(struct master_file *file, const struct token *word, uint32_t *ttl);
void master_read_record(struct master_file *file, const struct token *words, size_t count,
                        bool has_owner);
