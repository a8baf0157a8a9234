/* The structs that the resolver's steps share. The resolver owns them all, on its own thread. For
 * use inside resolve/.
 *
 * A lookup follows one question through its aliases. For each link that is not in the cache it
 * waits on a task, which all lookups with that link share. A task walks down from cut to cut, with
 * exchanges for its queries and subqueries for servers that came without glue. */
#pragma once

#include "base/list.h"
#include "cache/cache.h"
#include "dnssec/work_budget.h"
#include "os/random.h"
#include "resolve/host.h"
#include "upstream/health.h"
#include "upstream/response.h"

enum { NS_PER_MS = 1000000 };
enum { TASK_BUCKETS = 1024, TASK_SUBQUERIES = 2 * LIMIT_GLUELESS_NAMES, REASON_SIZE = 240 };

/* In the resolver's heap for as long as its owner lives, so that setting it cannot fail. */
struct timer {
    struct heap_node node;
    enum timer_owner { TIMER_OF_TASK, TIMER_OF_LOOKUP, TIMER_OF_ORPHAN } owner;
};

struct resolver {
    struct resolver_host host;
    struct cache *cache;
    const struct resolver_settings *settings;
    struct random random;
    struct hash_key key, cookie_secret;
    struct health_table health;
    struct heap timers;
    uint64_t now;   /* in milliseconds, as all times in here */
    uint64_t stamp; /* the time in nanoseconds, which orders cache entries by use */
    uint32_t date;
    uint64_t date_set_at;
    bool warned_of_stripping, warned_of_clock;
    struct task *buckets[TASK_BUCKETS];
    struct list tasks, probes, shared_lookups, liveness_checks;
    struct list orphans; /* exchanges whose tasks have moved on */
    size_t orphan_count;
    bool warms_up;   /* see priming.h */
    size_t detached; /* tasks that go on with nobody waiting */
    uint64_t visit;  /* marks tasks in a search for a cycle */
    uint64_t next_priming, next_loop_warning, next_clear_text_warning;
    uint64_t next_failover_warning, next_slow_clock_warning, next_anchor_warning;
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
    struct task *parent; /* the task that made this subquery; NULL for a client's lookup */
    struct task *task;   /* the task that it waits on, or NULL */
    struct list waiting;
    uint64_t started;
    bool finished, takes_unchecked, for_validator, is_optional, skips_cache;
    uint32_t stale_links; /* a bit for each link of `chain` that is past its TTL */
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
    enum transport transport; /* as configured: UDP, TLS or HTTPS */
    bool recursive;
    bool unusable;
    bool rejects_minimised; /* unusable, but perhaps only to a minimised name */
    bool needs_rd;          /* ask once more, for recursion, and take what comes */
    bool needs_tcp, needs_plain;
    bool omits_cookie, sent_badcookie;
    uint16_t error_with_cookie; /* while it is asked without one, to see if that was the cause */
    bool may_take_edns; /* the query that it rejected had a cookie, which may have been the cause */
    bool is_slow;       /* it is answering other questions, so the delay is the name's */
};

static inline bool is_encrypted(const struct candidate *candidate)
{
    return candidate->transport != TRANSPORT_UDP;
}

struct server_name {
    const uint8_t *name; /* points into one of the cut's entries */
    bool has_address;    /* from glue or the cache */
    bool asked_v4, asked_v6;
};

struct cut {
    enum cut_kind kind;
    bool allows_loopback, from_cache, is_local;
    struct cache_entry *delegation, *child_ns;
    size_t candidate_count, name_count, names_looked_up;
    struct candidate candidates[LIMIT_CUT_ADDRESSES];
    struct server_name names[LIMIT_CUT_NAMES];
    uint8_t zone[NAME_SIZE];
};

struct validation {
    struct chain unchecked, checked; /* the answer in hand, and the part that is validated */
    struct chain bogus;              /* the last one that was rejected */
    struct candidate *from;
    bool with_edns;
    const uint8_t *unsigned_anchor; /* a trust anchor's zone that gave no signatures; or NULL */
    uint8_t rejections;
    struct work_budget budget;

    /* For the link in hand. */
    struct lookup *subquery;
    struct cache_entry *ds, *keys;
    size_t labels_walked;      /* how many labels below the trust anchor have been checked */
    size_t signed_labels;      /* how many of those lead down to the last DS record */
    struct cache_entry *early; /* a DS or DNSKEY set above the link that is not valid yet */
};

struct task {
    struct resolver *resolver;
    struct timer timer;
    struct task *next_in_bucket;
    struct list link, waiters, exchanges;
    struct lookup *subqueries[TASK_SUBQUERIES];
    struct budget *budget;
    uint64_t deadline;
    uint64_t next_query_at; /* no further query is sent before this time */
    uint64_t visit;
    uint32_t hash;
    uint8_t depth;
    bool checks_liveness; /* it only asks its one candidate whether it is there; see liveness.h */
    bool begun, for_client, detached, went_back_up;
    bool is_optional; /* it may save a wait, but no answer needs it yet */

    bool minimising;
    uint8_t minimised_steps;
    const uint8_t *asked;    /* the name in the queries: a suffix of `name` */
    struct list shared_link; /* in the resolver's `shared_lookups`, or another task's `followers` */
    struct list followers;

    bool joined; /* a client has asked again while it was under way */
    struct list probe_link;
    uint64_t probe_label;

    enum extended_error error; /* why it would fail if it ended now */
    char reason[REASON_SIZE];
    bool wants_check, for_validator;
    struct validation validation;
    struct chain answer; /* set by the step that returns TASK_DONE */

    struct cut cut;
    uint16_t type;
    uint8_t name[NAME_SIZE];
};

struct exchange {
    struct list link;
    struct resolver *resolver;
    struct task *task; /* NULL for an orphan, which has no candidate either */
    struct candidate *candidate;
    struct address to;
    struct timer timer; /* of an orphan */
    void *handle;
    uint64_t sent;
    uint64_t timeout_at; /* 0 once it has passed; a late reply still counts */
    enum transport transport;
    uint16_t id;
    uint64_t check_at; /* when to ask whether the server is still there; 0: never */
    bool edns, recursion, is_probe, is_retry;
    bool is_replaced; /* by a query in another form, so only an answer to it still counts */
    bool has_cookie, checks_cookie; /* the second: over TCP, after a reply with a wrong cookie */
    uint8_t cookie[CLIENT_COOKIE_SIZE];
};

/* What a step tells the driver in resolver.c to do with the task. */
enum task_next {
    TASK_WAIT,   /* keep it until its timer fires or a reply comes */
    TASK_DONE,   /* give `answer` to its waiters, and free it */
    TASK_FAILED, /* give them its error, and free it */
};

static inline bool resolver_knows_date(const struct resolver *resolver)
{
    return resolver->date >= RELEASE_TIME;
}

static inline bool task_asks_in_full(const struct task *task)
{
    return task->asked == task->name;
}

static inline uint16_t task_asked_type(const struct task *task)
{
    return task_asks_in_full(task) ? task->type : TYPE_A;
}

/* Valid until the next call. */
static inline struct server_health *health_of_candidate(struct task *task,
                                                        const struct candidate *candidate)
{
    return health_of(&task->resolver->health, &candidate->address, task->resolver->now);
}

/* Work that only saves time gets the first half of a budget, so that it never costs an answer. */
static inline bool budget_has_spare(const struct budget *budget)
{
    return budget->queries > LIMIT_UPSTREAM_QUERIES / 2 &&
           budget->lookups > LIMIT_GLUELESS_LOOKUPS / 2;
}

static inline bool task_may_query(const struct task *task)
{
    return task->is_optional ? budget_has_spare(task->budget) : task->budget->queries > 0;
}

/* Someone who watches the steps gets them one at a time. */
static inline bool task_may_work_ahead(const struct task *task)
{
    return budget_has_spare(task->budget) && !task->budget->observe;
}

static inline bool task_is_validating(const struct task *task)
{
    return task->validation.unchecked.count > 0;
}

/* `now` is in clock nanoseconds. The resolver's time never goes back. */
void resolver_set_time(struct resolver *resolver, uint64_t now);
/* Adds the timer, due at once. False when memory runs out. */
bool timer_start(struct resolver *resolver, struct timer *timer, enum timer_owner owner);
void timer_set(struct resolver *resolver, struct timer *timer, uint64_t when);

void resolver_store(struct resolver *resolver, struct cache_entry *entry, bool for_client);
/* The host's local answer or delegation, to be released; or NULL. */
struct cache_entry *resolver_local(struct resolver *resolver, const uint8_t *name, uint16_t type);
bool resolver_is_local(struct resolver *resolver, const uint8_t *name, uint16_t type);

struct budget *budget_new(void);
void budget_release(struct budget *budget);
