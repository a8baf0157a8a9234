#include "answer/rrl.h"

#include <stdlib.h>

#include "answer/cookies.h"
#include "os/random.h"
#include "policy/rate_limit.h"

#define LOG_PAUSE_NANOSECONDS UINT64_C(60000000000)

struct rrl {
    _Atomic uint64_t limited;
    _Atomic uint64_t next_log_ns;
    struct rate_limit rates;
};

struct rrl *rrl_new(void)
{
    struct rrl *rrl = calloc(1, sizeof *rrl);
    if (rrl)
        rrl->rates.key = random_key();
    return rrl;
}

void rrl_free(struct rrl *rrl)
{
    free(rrl);
}

uint64_t rrl_limited_count(const struct rrl *rrl)
{
    return rrl->limited;
}

static void report(struct rrl *rrl, const struct query_context *context)
{
    uint64_t until = rrl->next_log_ns;
    if (context->now >= until &&
        atomic_compare_exchange_strong(&rrl->next_log_ns, &until,
                                       context->now + LOG_PAUSE_NANOSECONDS))
        log_warning("limiting UDP replies to the network of %s, which is outside resolver.allow "
                    "and past rate-limit",
                    address_host_text(&context->client).text);
}

enum rrl_action rrl_check(struct rrl *rrl, const struct query_context *context, struct query *query,
                          struct reply *reply)
{
    uint32_t rate = context->snapshot->config->rate_limit;
    /* Services such as chargen answer anything, so a forged query could start an endless exchange.
     */
    if (query->rcode && context->client.port < DNS_PORT)
        return RRL_DROP;
    if (cookies_verify_client(context, query) || !rate ||
        rate_limit_admits(&rrl->rates, &context->client, rate, context->now))
        return RRL_PASS;
    report(rrl, context);
    if (rrl->limited++ % 2)
        return RRL_DROP;
    /* A real client comes back with the cookie, or over TCP. The query is marked as refused so that
     * the reply echoes one question at most. */
    reply_reset(reply);
    query->rcode = RCODE_REFUSED;
    if (query->has_cookie)
        reply->rcode = RCODE_BADCOOKIE;
    else
        reply->flags = FLAG_TC;
    return RRL_SLIP;
}
