/* The resolver's parts, for use inside resolve/.
 *
 * A lookup follows one question through its aliases. For each link that is not in the cache it
 * waits on a task, which all lookups with that link share. A task walks down from cut to cut,
 * with exchanges for its queries and lookups of its own for servers that came without glue. */
#pragma once

#include "base/list.h"
#include "base/random.h"
#include "dnssec/effort.h"
#include "resolve/resolver.h"

enum { TASK_CHAINS = 1024, TASK_HELPERS = 2 * LIMIT_GLUELESS_NAMES, REASON_SIZE = 240 };

/* In the resolver's heap for as long as its owner lives, so that setting it cannot fail. */
struct timer {
    struct heap_node node;
    void (*fire)(struct timer *timer);
};

struct resolver {
    struct resolver_host host;
    struct cache *cache;
    const struct resolver_settings *settings;
    struct random random;
    struct hash_key key;
    struct health_table health;
    struct heap timers;
    uint64_t now;   /* in milliseconds, as all times in here */
    uint64_t stamp; /* for the cache's order of use */
    uint32_t date;
    uint64_t date_set_at;
    bool warned_of_stripping, warned_of_clock;
    struct task *chains[TASK_CHAINS];
    struct list tasks, probes, leaders, liveness_checks;
    size_t unattended; /* tasks that go on with nobody waiting */
    uint64_t visit;    /* marks tasks in a search for a cycle */
    uint64_t next_priming, next_loop_warning, next_clear_text_warning;
    bool start_is_recursive[LIMIT_CUT_ADDRESSES];
};

/* What one client query may still cost. Shared by all the work that it causes. */
struct budget {
    uint32_t references, queries, lookups;
    bool for_time_server;
    void (*observe)(void *context, unsigned depth, const char *line); /* while its lookup lives */
    void *observer;
};

struct lookup {
    struct resolver *resolver;
    struct timer timer;
    void (*done)(struct lookup *lookup, void *context);
    void *context;
    struct budget *budget;
    struct task *parent; /* whose helper this is; NULL for a client's */
    struct task *task;   /* that it waits on */
    struct list waiting;
    uint64_t started;
    bool finished, takes_unchecked, for_validator;
    uint32_t stale_links; /* one bit each */
    struct chain chain;
    uint16_t type;
    uint8_t name[NAME_SIZE]; /* of the link in hand, in lower case */
};

enum cut_kind { CUT_ROOT, CUT_START, CUT_DELEGATION, CUT_DOMAIN, CUT_FORWARD };

/* One address that serves the cut, and what it has done with the question in hand. */
struct candidate {
    struct address address;
    uint8_t rank; /* its place in a configured list */
    uint8_t tries, stream_tries;
    bool tls, recursive;
    bool unusable;
    bool objected; /* unusable, but perhaps only to a minimised name */
    bool doubted;  /* ask once more, for recursion, and take what comes */
    bool needs_tcp, needs_plain;
    bool is_slow; /* it is answering other questions, so the delay is the name's */
};

struct server_name {
    const uint8_t *name; /* points into one of the cut's entries */
    bool has_glue, asked_v4, asked_v6;
};

struct cut {
    enum cut_kind kind;
    bool allows_loopback, from_cache, is_local;
    struct cache_entry *delegation, *child_ns;
    size_t candidate_count, name_count, names_chased;
    struct candidate candidates[LIMIT_CUT_ADDRESSES];
    struct server_name names[LIMIT_CUT_NAMES];
    uint8_t zone[NAME_SIZE];
};

struct validation {
    struct chain heard, checked; /* the answer in hand, and as much of it as has been judged */
    struct chain bogus;          /* the last one that was rejected */
    struct candidate *from;
    bool with_edns, looks_stripped;
    uint8_t rejections;
    struct effort effort;

    /* For the link in hand. */
    struct lookup *helper;
    struct cache_entry *ds, *keys;
    size_t labels_walked, signed_labels; /* below the anchor; of those, down to the last DS */
    struct cache_entry *early;           /* one above it whose signature is not valid yet */
};

struct task {
    struct resolver *resolver;
    struct timer timer;
    struct task *next_in_chain;
    struct list link, waiters, exchanges;
    struct lookup *helpers[TASK_HELPERS];
    struct budget *budget;
    uint64_t deadline, patience; /* until when the latest query is waited for alone */
    uint64_t visit;
    uint32_t hash;
    uint8_t depth;
    bool checks_liveness; /* it only asks its one candidate whether it is there; see liveness.h */
    bool begun, for_client, unattended, went_back_up;

    bool minimising;
    uint8_t minimised_steps;
    const uint8_t *asked;    /* the name in the queries: a suffix of `name` */
    struct list convoy_link; /* among the resolver's leaders, or another task's followers */
    struct list followers;

    bool joined; /* a client has asked again while it was under way */
    struct list probe_link;
    uint64_t probe_label;

    enum extended_error error; /* why it would fail if it ended now */
    char reason[REASON_SIZE];
    bool wants_check, for_validator;
    struct validation validation;

    struct cut cut;
    uint16_t type;
    uint8_t name[NAME_SIZE];
};

struct exchange {
    struct list link;
    struct task *task;
    struct candidate *candidate;
    void *handle;
    uint64_t sent, timeout_at; /* 0 once it has passed; a late reply still counts */
    enum transport transport;
    uint16_t id;
    uint64_t check_at; /* when to ask whether the server is still there; 0: never */
    bool edns, recursion, is_probe, is_retry;
};

/* resolver.c */
void resolver_set_time(struct resolver *resolver, uint64_t now);
bool timer_start(struct resolver *resolver, struct timer *timer, void (*fire)(struct timer *timer));
void timer_set(struct resolver *resolver, struct timer *timer, uint64_t when);
void resolver_store(struct resolver *resolver, struct cache_entry *entry, bool for_client);
/* The host's local answer or delegation, to be released; or NULL. */
struct cache_entry *resolver_local(struct resolver *resolver, const uint8_t *name, uint16_t type);
bool resolver_is_local(struct resolver *resolver, const uint8_t *name, uint16_t type);
static inline bool resolver_knows_date(const struct resolver *resolver)
{
    return resolver->date >= RELEASE_TIME;
}

struct budget *budget_new(void);
void budget_release(struct budget *budget);

/* lookup.c */
struct lookup *lookup_start_helper(struct task *parent, const struct lookup_request *request);
/* The task that it waited on has ended. */
void lookup_take(struct lookup *lookup, const struct chain *links);

/* task.c */
struct task *task_find(struct resolver *resolver, const uint8_t *name, uint16_t type);
struct task *task_new(struct resolver *resolver, const uint8_t *name, uint16_t type,
                      struct budget *budget);
/* Lets it run to its end with nobody waiting, unless too many do. */
void task_leave_unattended(struct task *task);
void task_drop_if_unwanted(struct task *task);
void task_free(struct task *task);
/* Ends the exchanges and helpers, and lets go of the cut. */
void task_leave_cut(struct task *task);
void task_restart(struct task *task);
void task_wake(struct task *task);
void task_blame(struct task *task, enum extended_error error, const char *format, ...)
    PRINTF_LIKE(3);
/* These free the task. */
void task_finish(struct task *task, const struct chain *links);
void task_fail(struct task *task);

/* descent.c */
void descent_advance(struct task *task);
void descent_follow_referral(struct task *task, struct cache_entry *delegation);
/* Moves on from a minimised name that is no zone cut, or to the full name. */
void descent_next_name(struct task *task, bool minimising);
static inline bool task_asks_in_full(const struct task *task)
{
    return task->asked == task->name;
}
static inline uint16_t task_asked_type(const struct task *task)
{
    return task_asks_in_full(task) ? task->type : TYPE_A;
}

/* cut.c */
/* Finds the deepest known cut at or above the name. `local` is a local delegation, or NULL. */
void cut_open_closest(struct task *task, const uint8_t *name, struct cache_entry *local);
void cut_open_delegation(struct task *task, struct cache_entry *delegation, bool allows_loopback);
/* Adds the addresses in an answer or a delegation as candidates. */
void cut_add_addresses(struct task *task, const struct cache_entry *entry);
/* Adds the servers that the zone names for itself. */
void cut_add_child_servers(struct task *task);

/* glueless.c */
/* Starts on the address of one more server. `desperate`: also those whose glue did not work. */
bool glueless_chase(struct task *task, bool desperate);
bool glueless_is_busy(const struct task *task);

/* exchange.c */
/* The candidate to ask next, or NULL. */
struct candidate *exchange_choose(struct task *task, bool untried_only);
/* Sets the task's patience. If the query cannot leave, the candidate becomes unusable. */
bool exchange_start(struct task *task, struct candidate *candidate);
struct exchange *exchange_send(struct task *task, struct exchange plan, const uint8_t *name,
                               uint16_t type);
void exchange_close(struct exchange *exchange);
void exchange_close_all(struct task *task);
/* Makes room for one more. */
void exchange_limit_open(struct task *task);
void exchange_note_timeouts(struct task *task);
/* When the task next has something to do, if no reply comes. */
uint64_t exchange_next_time(const struct task *task);
/* True while a query is out whose reply would be of use. */
bool exchange_any_open(const struct task *task);
