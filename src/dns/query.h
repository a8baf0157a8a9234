/* A client's query, read without allocating. */
#pragma once

#include "dns/message.h"

struct query {
    struct header header;
    struct edns edns;
    bool has_questions;       /* there is at least one, and all could be read */
    struct question question; /* the first */
    unsigned rcode;           /* not NOERROR: the query is to be turned down with this... */
    const char *reason;       /* ...for this reason */
};

/* False for what gets no reply at all: a response, or less than a header. */
bool query_parse(struct query *query, const uint8_t *wire, size_t size);
