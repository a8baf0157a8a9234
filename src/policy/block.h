/* Whether a name is blocked, and the answer that it then gets. It borrows the settings and the
 * lists, and runs on any thread. */
#pragma once

#include "auth/answer.h"
#include "policy/blocklist.h"

struct list_setting {
    const char *source; /* a path or a URL */
    const char *shown;  /* the same for messages, without credentials */
    bool is_exact;      /* a plain name does not cover those below it */
};

struct block_settings {
    struct list_setting *lists;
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
    char failure[240];      /* why its last reading or download failed; or empty */
};

struct block_match {
    enum { BLOCK_UNLISTED, BLOCK_BLOCKED, BLOCK_ALLOWED } result;
    const uint8_t
        *name;        /* the listed one, within the name that was looked for; NULL for a pattern */
    const char *list; /* NULL for the config's `allow` */
    uint32_t line;
    unsigned flags;
    bool is_for_type; /* the name's other types are not blocked */
};

/* `lists` has one for each of the settings'. An exception wins over a block, unless only that is
 * `$important`; `allow` wins over all. */
struct block_match block_find(const struct block_settings *settings, const struct listed *lists,
                              const struct block_query *query);
/* `asked` is the name in the query, from which aliases may have led to the blocked one. */
void block_answer(const struct block_settings *settings, const struct block_match *match,
                  const uint8_t *asked, const struct auth_question *question, struct reply *reply);
