/* A client's query, read without allocating. It points into the caller's message, and belongs to
 * the thread that answers it. */
#pragma once

#include "dns/message.h"

struct query {
    struct header header;
    struct edns edns;
    bool has_questions;          /* there is at least one, and all could be read */
    struct question question;    /* the first */
    size_t tsig_at;              /* the offset of its TSIG record, or 0 */
    unsigned rcode;              /* not NOERROR: the query is to be turned down with this... */
    const char *reason;          /* ...for this reason, if one is to be given */
    bool is_empty;               /* well-formed, but with no question */
    bool wants_padding;          /* set by whoever knows that the way back is encrypted */
    bool has_cookie;             /* set by policy/cookie.h */
    uint8_t cookie[COOKIE_SIZE]; /* for the reply */
};

/* A well-formed message that is signed, a transfer, a NOTIFY or an update. */
static inline bool query_is_operation(const struct query *query)
{
    return !query->rcode && query->has_questions &&
           (query->tsig_at || query->header.flags & FLAG_OPCODE ||
            query->question.type == TYPE_AXFR || query->question.type == TYPE_IXFR);
}

/* Well-formed, with one question. */
static inline bool query_is_plain(const struct query *query)
{
    return !query->rcode && query->header.counts[SECTION_QUESTION] == 1;
}

/* False for what gets no reply at all: a response, or less than a header. */
bool query_parse(struct query *query, const uint8_t *wire, size_t size);
