/* Reads a certificate chain and its key into a context for serving TLS, which the caller owns. It
 * waits for the disk, so a running server calls it on the writer thread. */
#pragma once

#include <time.h>

#include "base/problem.h"

struct certificate {
    struct ssl_ctx_st *context; /* NULL: there is none */
    time_t not_before, not_after;
};

bool certificate_load(struct certificate *certificate, const char *chain_path, const char *key_path,
                      struct problem *problem);
/* False, with the reason, if it is not valid now or is near its end. */
bool certificate_is_in_time(const struct certificate *certificate, time_t now,
                            struct problem *problem);
void certificate_free(struct certificate *certificate);
