#include "server/guard.h"

#include <stdlib.h>
#include <time.h>

#include "os/random.h"
#include "policy/cookie.h"

#define LOG_PAUSE_NANOSECONDS UINT64_C(60000000000)

struct guard *guard_new(void)
{
    struct guard *guard = calloc(1, sizeof *guard);
    if (guard) {
        guard->cookie_key = random_key();
        guard->rates.key = random_key();
    }
    return guard;
}

bool guard_trusts(const struct guard *guard, const struct occasion *occasion, struct query *query)
{
    return access_allows(&occasion->snapshot->config->allow, occasion->links, &occasion->client) ||
           cookie_check(query, &guard->cookie_key, &occasion->client, (uint32_t)time(NULL));
}

static void report(struct guard *guard, const struct occasion *occasion)
{
    uint64_t until = guard->quiet_until;
    if (occasion->now >= until &&
        atomic_compare_exchange_strong(&guard->quiet_until, &until,
                                       occasion->now + LOG_PAUSE_NANOSECONDS))
        log_warning("limiting UDP replies to the network of %s, which is outside resolver.allow "
                    "and past rate-limit",
                    address_host_text(&occasion->client).text);
}

enum admission guard_admit(struct guard *guard, const struct occasion *occasion,
                           struct query *query, struct reply *reply)
{
    uint32_t rate = occasion->snapshot->config->rate_limit;
    /* Services such as chargen answer anything, so a forged query could start an endless exchange.
     */
    if (query->rcode && occasion->client.port < DNS_PORT)
        return ADMISSION_DROP;
    if (guard_trusts(guard, occasion, query) || !rate ||
        rate_limit_admits(&guard->rates, &occasion->client, rate, occasion->now))
        return ADMISSION_ANSWER;
    report(guard, occasion);
    if (guard->limited++ % 2)
        return ADMISSION_DROP;
    /* A real client comes back with the cookie, or over TCP. As an error, it echoes one question at
     * most. */
    reply_reset(reply);
    query->rcode = RCODE_REFUSED;
    if (query->has_cookie)
        reply->rcode = RCODE_BADCOOKIE;
    else
        reply->flags = FLAG_TC;
    return ADMISSION_SLIP;
}
