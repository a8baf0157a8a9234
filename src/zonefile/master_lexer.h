/* Splits a master file into entries (RFC 1035, 5.1), whose tokens point into the borrowed source.
 * It runs on the thread that reads the file. For use inside zonefile/. */
#pragma once

#include "input/diagnostics.h"
#include "presentation/token.h"

/* Start with only `source` and `list` set. */
struct master_lexer {
    struct source *source;
    struct diagnostics *list;
    size_t offset, line_start;
    uint32_t lines_passed;

    /* The entry in hand. */
    struct buffer tokens;
    struct position at; /* of its first word */
    bool indented;
};

/* Entries with mistakes in their quotes or parentheses are reported and skipped. */
bool master_next_entry(struct master_lexer *lexer);
/* The entry's own position, for a word that is not from the file. */
struct position master_position_of(const struct master_lexer *lexer, const struct token *token);
