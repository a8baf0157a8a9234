/* Splits a record's text into words, which point into that text. Pure functions, for any thread. */
#pragma once

#include "base/text.h"

struct token {
    struct text text; /* without the quotes; escapes are still in it */
    bool quoted;
};

/* Takes the word that `rest` starts with. It ends at a blank or at one of `stops`, except
 * inside quotes. False if a quote is not closed on its line. */
bool token_take(struct text *rest, const char *stops, struct token *token);
/* Adds each word of the text to an array of struct token. False as token_take. */
bool token_split(struct text text, struct buffer *tokens);
