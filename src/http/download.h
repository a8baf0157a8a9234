/* Fetches a URL into the caller's buffer, by way of libcurl. It blocks, so it runs on a thread of
 * its own. */
#pragma once

#include <stdatomic.h>

#include "base/problem.h"

struct download {
    const char *url;
    const char *unix_socket; /* or NULL */
    /* A service on the local network: it gets no proxy, no redirect, and little time. */
    bool is_local;
    bool is_endless;
    size_t limit; /* of `content`, in bytes */
    const atomic_bool *cancelled;

    struct buffer content;
    bool has_head;
    uint64_t next_page; /* from X-Next-Page; or 0 */

    /* For download.c. */
    struct curl_transfer *transfer;
};

/* The whole of it. The caller frees the content in any case. */
bool download_run(struct download *download, struct problem *problem);

/* The same in steps. `download_wait` returns early when something arrives, and is false at the end.
 */
void download_begin(struct download *download);
bool download_wait(struct download *download, int milliseconds);
bool download_end(struct download *download, struct problem *problem);
