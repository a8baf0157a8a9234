/* Picks recent queries and writes them out, for `hearth queries` and the page. It keeps no state,
 * and runs on the event loop. For use inside admin/. */
#pragma once

#include "admin/subjects.h"
#include "base/json.h"

struct queries_request {
    uint64_t from;      /* the `next` of the last time, or 0 */
    struct text client; /* an address, a prefix, a MAC address or a name; or empty */
    struct text name;   /* a part of the name */
    struct text any;    /* a part of the name, the client or its device's name */
    bool only_blocked;
    size_t newest; /* not 0: no more than this many */
    enum { QUERIES_TEXT, QUERIES_JSON_LINES, QUERIES_JSON_ITEMS } format;

    /* Results. */
    uint64_t next, missed;
};

/* Adds them, the oldest first. */
bool queries_write(const struct admin_subjects *subjects, struct queries_request *request,
                   struct buffer *out, struct problem *problem);
