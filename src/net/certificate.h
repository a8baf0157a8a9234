/* Reads a certificate chain and its key into a context for serving TLS, which the caller owns. It
 * waits for the disk, so a running server calls it on the writer thread. */
#pragma once

#include <time.h>

#include "input/diagnostics.h"

struct certificate {
    struct ssl_ctx_st *context; /* NULL: there is none */
    time_t not_before, not_after;
};

bool certificate_load(struct certificate *certificate, const char *chain_path, const char *key_path,
                      struct problem *problem);
/* False, with the reason, if it is not valid now or is near its end. */
bool certificate_is_in_time(const struct certificate *certificate, time_t now,
                            struct problem *problem);
/* Reports what is wrong with the files, and otherwise returns the expiry. A server that has given
 * up root may hold a key that it can no longer read. */
time_t certificate_check(const char *chain_path, const char *key_path, bool may_be_unreadable,
                         struct diagnostics *list);
void certificate_free(struct certificate *certificate);
