/* A host whose clock is behind needs DNS to find the time, and the time to check DNS. For the names
 * of time servers alone, a signature or certificate passes that is right but not valid yet. A pure
 * function, for any thread. */
#pragma once

#include "dns/name.h"

/* By the labels that such names have, as in 2.pool.ntp.org and time.cloudflare.com. */
bool is_time_server(const uint8_t *name);
