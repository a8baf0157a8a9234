/* Whether a name is blocked, and the answer that it then gets. It borrows the settings and the
 * lists, and runs on any thread. */
#pragma once

#include "auth/answer.h"
#include "policy/blocklist.h"
#include "policy/schedule.h"

struct list_setting {
    const char *source; /* a path or a URL */
    const char *shown;  /* the same for messages, without credentials */
    uint32_t hash;      /* of `source`; it names the list in recent queries */
    const char *shared; /* what followers know it by */
    bool is_followed;   /* it comes from the primary, and is neither read nor fetched here */
};

/* One entry under `lists`. */
struct list_use {
    size_t list;   /* an index into the settings' lists */
    bool is_exact; /* a plain name does not cover those below it */
    struct schedule during;
};

/* One entry under `deny`. */
struct denial {
    const char *text, *path;
    uint32_t line;
};

/* What one `block` says: the main one, or a view's. */
struct block_rules {
    struct list_use *uses;
    const uint8_t **allow;
    struct denial *denials;
    size_t use_count, allow_count, denial_count;
    struct blocklist *deny; /* its line numbers count the denials; or NULL */
    struct schedule during; /* of `deny` and of the lists with none of their own */
    bool bypass;
};

struct block_settings {
    struct list_setting *lists; /* those of the views too, each once */
    size_t list_count;
    struct block_rules main;
    bool answers_zero;
};

static inline bool block_rules_may_block(const struct block_rules *rules)
{
    return rules->use_count || rules->deny || rules->bypass;
}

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
    enum block_cause { BY_LIST, BY_ALLOW, BY_DENY, BY_BYPASS, BY_ALLOWANCE, BY_REBINDING } cause;
    bool is_of_view;
    const uint8_t
        *name; /* the listed one, within the name that was looked for; NULL for a pattern */
    const struct list_setting *list; /* with BY_LIST */
    const struct denial *denial;     /* with BY_DENY */
    const struct schedule *during;   /* or NULL */
    /* Not 0: the name is blocked only after this many seconds, when `during` begins or an
     * allowance ends. */
    uint32_t wait;
    uint32_t line;
    unsigned flags;
    bool is_for_type; /* the name's other types are not blocked */
};

struct block_scope {
    const struct block_settings *settings;
    const struct listed *lists;     /* one for each of the settings' */
    const struct block_rules *view; /* or NULL */
    uint32_t second_of_week;
};

/* `allow` wins over `deny`, that over a view's lists, and those over the main ones. Among lists, an
 * exception wins over a block, and a rule that is `$important` over any that is not. */
void block_find(const struct block_scope *scope, const struct block_query *query,
                struct block_match *match);
/* `asked` is the name in the query, from which aliases may have led to the blocked one. */
void block_answer(const struct block_settings *settings, const struct block_match *match,
                  const uint8_t *asked, const struct auth_question *question, struct reply *reply);
