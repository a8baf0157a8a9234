/* Reads the records of a master file into the caller's draft, on the caller's thread. For use
 * inside zonefile/. */
#pragma once

#include "zonefile/draft.h"
#include "zonefile/master_lexer.h"

/* What the records say of the zone's name, in a file whose SOA is only `@`. */
struct origin_evidence {
    bool has_root_soa;      /* `@` under `$ORIGIN .` */
    bool has_top_level_cut; /* as only a real root zone has */
    bool has_primary_host;  /* a relative name is the first label of the SOA's primary */
    bool has_several;       /* absolute names that differ */
    size_t relative, absolute;
    uint8_t primary[NAME_SIZE];
    uint8_t common[NAME_SIZE]; /* the closest ancestor of the absolute names */
};

/* What holds across all the files of a zone. */
struct master {
    struct draft *draft;
    bool finds_origin; /* only looking for the zone's name */
    bool root_is_apex; /* `@` under `$ORIGIN .` is the zone */
    bool has_soa;
    struct origin_evidence evidence;
    bool done;
    bool has_default_ttl; /* otherwise draft->ttl is the last one that was written */
    bool has_any_ttl;
    size_t generated, bytes_read;
    bool has_first_origin;
    bool has_raw_name; /* one outside ASCII has been warned of */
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
