/* A block list while it is read: what the readers of all its formats share. It owns the rules so
 * far, on the thread that reads the list. For use inside policy/. */
#pragma once

#include "dns/name.h"
#include "policy/block_patterns.h"

enum { RULE_LINE_MAX = (1 << 26) - 1 };

struct name_rule {
    uint32_t hash[2];
    uint32_t line : 26; /* 0: a free slot */
    uint32_t flags : 6;
};

struct list_reader {
    uint32_t line;
    struct buffer names;    /* of struct name_rule */
    struct buffer disabled; /* the identities that $badfilter rules name */
    struct block_patterns patterns;
    bool is_past_limit; /* the line in hand */

    /* Of an RPZ file. */
    bool is_zone, in_parentheses;
    uint8_t apex[NAME_SIZE], origin[NAME_SIZE];
    struct text owner;
};

struct name_rule name_rule_for(const uint8_t *name, size_t length);
uint64_t name_rule_identity(const struct name_rule *rule);
/* False if the text is no host name. */
bool list_name_rule(struct text text, unsigned flags, struct name_rule *rule);
bool list_add_name(struct list_reader *reader, struct text text, unsigned flags);
/* True for the addresses with which lists block. */
bool list_address_is_nowhere(struct text text);
