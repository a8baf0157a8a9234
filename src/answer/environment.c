#include "answer/environment.h"

#include <stdlib.h>
#include <string.h>

#include "net/links.h"
#include "os/clock.h"
#include "os/random.h"

#define NS_PER_SECOND UINT64_C(1000000000)

struct environment {
    const struct publisher *publisher;
    struct cache *cache;
    struct epoch *epoch;
    _Atomic(struct link_prefixes *) links;
    _Atomic uint64_t blocking_paused_until_ns;
    struct hash_key cookie_secret;
};

struct environment *environment_new(const struct publisher *publisher, struct cache *cache,
                                    struct epoch *epoch)
{
    struct environment *environment = malloc(sizeof *environment);
    struct link_prefixes *links = environment ? malloc(sizeof *links) : NULL;
    if (!links) {
        free(environment);
        return NULL;
    }
    links_read(links);
    *environment = (struct environment){publisher, cache, epoch, links, 0, random_key()};
    return environment;
}

void environment_free(struct environment *environment)
{
    if (environment)
        free(environment->links);
    free(environment);
}

void environment_begin_query(const struct environment *environment, struct query_context *context,
                             struct address client)
{
    /* Field by field, as `missing` is large and needs no zeros. */
    context->snapshot = publisher_current(environment->publisher);
    context->links = environment->links;
    context->cache = environment->cache;
    context->cookie_secret = &environment->cookie_secret;
    context->now = clock_nanoseconds();
    context->client = client;
    context->is_blocking_paused = context->now < environment->blocking_paused_until_ns;
    context->lookup = NULL;
    context->on_link = NULL;
    context->source = SOURCE_NONE;
    context->expiring_count = 0;
}

const struct snapshot *environment_snapshot(const struct environment *environment)
{
    return publisher_current(environment->publisher);
}

const struct link_prefixes *environment_links(const struct environment *environment)
{
    return environment->links;
}

void environment_refresh_links(struct environment *environment)
{
    struct link_prefixes *links = malloc(sizeof *links);
    if (links && links_read(links) &&
        memcmp((void *)links, (void *)environment->links, sizeof *links) != 0)
        epoch_retire(environment->epoch, atomic_exchange(&environment->links, links), free);
    else
        free(links);
}

void environment_pause_blocking(struct environment *environment, uint32_t seconds)
{
    environment->blocking_paused_until_ns = clock_nanoseconds() + seconds * NS_PER_SECOND;
}

uint64_t environment_paused_seconds(const struct environment *environment)
{
    uint64_t now = clock_nanoseconds();
    uint64_t until = environment->blocking_paused_until_ns;
    return until > now ? (until - now) / NS_PER_SECOND + 1 : 0;
}
