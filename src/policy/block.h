/* Whether a name is blocked, and the answer that it then gets. It borrows the settings and the
 * lists, and runs on any thread. */
#pragma once

#include "auth/answer.h"
#include "policy/blocklist.h"

struct block_settings {
    const char **lists; /* paths and URLs */
    const char **shown; /* the same for messages, without credentials */
    const uint8_t **allow;
    size_t list_count, allow_count;
    bool answers_zero;
};

static inline bool block_is_url(const char *source)
{
    return text_starts_with(text_of(source), "http://") ||
           text_starts_with(text_of(source), "https://");
}

struct listed {
    struct blocklist *list; /* NULL: it has never loaded */
};

struct block_match {
    enum { BLOCK_UNLISTED, BLOCK_BLOCKED, BLOCK_ALLOWED } result;
    const uint8_t *name; /* the listed one, within the name that was looked for */
    const char *list;    /* NULL for the config's `allow` */
    uint32_t line;
};

/* `lists` has one for each of the settings'. Any exception wins over any block. */
struct block_match block_find(const struct block_settings *settings, const struct listed *lists,
                              const uint8_t *name);
/* `asked` is the name in the query, from which aliases may have led to the blocked one. */
void block_answer(const struct block_settings *settings, const uint8_t *asked,
                  const struct auth_question *question, struct reply *reply);
