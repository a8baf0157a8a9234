/* The last queries, in a ring in memory. It owns the ring. Any thread may add to it, under a lock
 * that is held for one entry at a time; the event loop does the rest. */
#pragma once

#include <pthread.h>

#include "answer/context.h"

enum { RECENT_ANSWER_BYTES = 72 };

/* The name comes last, so that a short one touches little memory. */
struct recent_query {
    uint64_t time_ns; /* of the clock */
    uint32_t wait_us;
    struct address client;
    uint32_t list_hash, line; /* of the rule that blocked */
    uint32_t view_hash;       /* of its name; 0: none */
    uint16_t type, rcode;
    uint16_t answer_type;
    uint8_t answer_size; /* of the first records of the last set, which are in `answer` */
    bool has_more;       /* records that did not fit */
    uint8_t source, block_cause, transport;
    uint8_t answer[RECENT_ANSWER_BYTES];
    uint8_t name[NAME_SIZE];
};

struct recent {
    pthread_mutex_t lock;
    struct recent_query *ring;
    uint32_t capacity;
    uint64_t oldest,
        next; /* the queries are numbered, and no two runs of a server share a number */
    uint64_t first;
};

void recent_init(struct recent *recent);
/* Keeps the newest. 0 frees the ring. False, with nothing changed, when memory runs out. */
bool recent_resize(struct recent *recent, uint32_t capacity);
void recent_add(struct recent *recent, const struct query_context *context,
                const struct question *question, const struct reply *reply,
                enum transport transport, uint64_t waited_ns);
/* The numbers of the oldest query, and of the next to come. */
void recent_range(struct recent *recent, uint64_t *oldest, uint64_t *next);
/* False if that one has given way. */
bool recent_get(struct recent *recent, uint64_t number, struct recent_query *query);
