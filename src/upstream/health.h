/* What is known of each upstream server, as in Unbound's infrastructure cache: how fast it is, and
 * how it has failed. The resolver owns the table, and only its thread uses it. */
#pragma once

#include "upstream/client_cookie.h"

struct server_health {
    struct address address;
    uint64_t last_asked, last_reply;
    uint64_t silent_since; /* when the first query that is still unanswered was sent */
    uint64_t avoid_until, lame_until, plain_until;
    uint32_t lame_zone;             /* a hash of the last zone it turned out not to serve */
    uint32_t round_trip, variation; /* smoothed, in microseconds */
    uint32_t timeouts;              /* in a row */
    uint32_t queries, failures;
    uint32_t slower_in_a_row; /* names that the next forwarder answered before this one */
    bool speaks_edns;
    bool loops; /* it has sent one of our queries back to us */
    struct cookie_state cookie;
};

struct health_table {
    /* Filled from the front, so that the pages of a table that is mostly empty stay untouched. */
    struct server_health *servers;
    size_t count;
    uint16_t *slots; /* by hash: an index into `servers`, counted from 1 */
    struct hash_key key;
};

bool health_init(struct health_table *table, struct hash_key key);
void health_free(struct health_table *table);
/* Makes a record if there is none. Valid until the next call. */
struct server_health *health_of(struct health_table *table, const struct address *address,
                                uint64_t now);

void health_note_query(struct server_health *server, uint64_t now);
/* `timed` is false where the time says nothing of the path, as after a TCP handshake. */
void health_note_reply(struct server_health *server, uint64_t sent, uint64_t now, bool timed);
/* Retries say less than first tries do, as it may be the one name that the server drops. */
void health_note_timeout(struct server_health *server, uint64_t sent, uint64_t now, bool is_retry);
void health_note_unreachable(struct server_health *server, uint64_t now);
void health_note_lame(struct server_health *server, const uint8_t *zone, uint64_t now);

/* The milliseconds that a query is expected to cost. */
uint32_t health_cost(const struct server_health *server, const uint8_t *zone, uint64_t now);
uint32_t health_timeout(const struct server_health *server);
/* The milliseconds after which a reply is unlikely. The round trip must be known. */
uint32_t health_overdue_after(const struct server_health *server);
/* It has not failed lately, or not for this zone. */
bool health_is_good(const struct server_health *server, const uint8_t *zone, uint64_t now);
/* Its round trip is unknown or old, and no query is out that would measure it. */
bool health_needs_measuring(const struct server_health *server, uint64_t now);
/* It has answered nothing for a while. */
bool health_is_down(const struct server_health *server, uint64_t now);
/* A server that is down gets one query a second, which is how it is seen to be back. */
bool health_allows_query(const struct server_health *server, uint64_t now);

/* Fills the array with those most asked, and returns their number. */
size_t health_list_busiest(const struct health_table *table, const struct server_health **busiest,
                           size_t room);
