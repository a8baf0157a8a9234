#include "answer/cookies.h"

#include <time.h>

#include "policy/cookie.h"

bool cookies_verify_client(const struct query_context *context, struct query *query)
{
    return access_allows(&context->snapshot->config->allow, context->links, &context->client) ||
           cookie_check(query, context->cookie_secret, &context->client, (uint32_t)time(NULL));
}
