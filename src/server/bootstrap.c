#include "server/bootstrap.h"

#include <stdlib.h>

#include "os/clock.h"
#include "presentation/name_text.h"

enum { CACHE_BYTES = 1 << 18, LEAST_TTL = 10, RETRY_MS = 2000, FAMILIES = 2 };

struct way {
    struct cache cache;
    struct upstream_driver driver;
    struct resolver_settings settings;
    struct upstream forward[LIMIT_CUT_ADDRESSES];
};

enum { BY_FORWARDERS, BY_ITERATION, WAYS };

struct host {
    struct list link;
    struct bootstrap *bootstrap;
    struct host_addresses known;
    uint64_t due_ms, next_warning;
    size_t way;
    struct lookup *lookups[FAMILIES];
    struct host_addresses found[FAMILIES];
    struct problem failure;
    uint8_t name[NAME_SIZE];
};

struct bootstrap {
    const struct upstream_driver *main;
    const struct publisher *publisher;
    struct epoch *epoch;
    struct config *config; /* held; the ways are for this one */
    struct way *ways[WAYS];
    struct list hosts;
};

static void close_way(struct way *way)
{
    if (!way)
        return;
    upstream_close(&way->driver);
    if (way->cache.table)
        cache_free(&way->cache);
    free(way);
}

/* The certificate vouches for the forwarder, so its name is not validated, which needs a clock. */
static struct way *open_way(const struct bootstrap *bootstrap, size_t kind)
{
    const struct upstream_driver *main = bootstrap->main;
    struct way *way = calloc(1, sizeof *way);
    if (!way)
        return NULL;
    struct upstreams all = bootstrap->config->resolver.forward;
    way->settings = bootstrap->config->resolver;
    way->settings.anchors = NULL;
    way->settings.forward = (struct upstreams){way->forward, 0};
    for (size_t i = 0; kind == BY_FORWARDERS && i < all.count; i++)
        if (!all.items[i].host)
            way->forward[way->settings.forward.count++] = all.items[i];
    way->driver = (struct upstream_driver){.base = main->base,
                                           .local = main->local,
                                           .has_zone = main->has_zone,
                                           .context = main->context};
    if (cache_init(&way->cache, bootstrap->epoch, (struct cache_limits){CACHE_BYTES, 0}) &&
        upstream_open(&way->driver, &way->cache, &way->settings))
        return way;
    close_way(way);
    return NULL;
}

static void end_lookups(struct host *host)
{
    for (size_t family = 0; family < FAMILIES; family++) {
        lookup_free(host->lookups[family]);
        host->lookups[family] = NULL;
    }
    host->known.is_pending = false;
}

static void close_ways(struct bootstrap *bootstrap)
{
    for (struct list *link = bootstrap->hosts.next; link != &bootstrap->hosts; link = link->next) {
        end_lookups(CONTAINER_OF(link, struct host, link));
        CONTAINER_OF(link, struct host, link)->due_ms = 0;
    }
    for (size_t kind = 0; kind < WAYS; kind++) {
        close_way(bootstrap->ways[kind]);
        bootstrap->ways[kind] = NULL;
    }
    config_release(bootstrap->config);
    bootstrap->config = NULL;
}

static void start(struct host *host, size_t kind);

static void give_up(struct host *host)
{
    uint64_t now = clock_milliseconds();
    end_lookups(host);
    host->known.has_failed = true;
    host->due_ms = now + RETRY_MS;
    if (log_is_due(&host->next_warning, now))
        log_warning("cannot look up the forwarder %s: %s; %s", name_display(host->name).text,
                    host->failure.what,
                    host->known.count ? "its last address stays in use"
                                      : "give its address, with the name after '#'");
}

static void take_addresses(struct host *host, size_t family, const struct cache_entry *entry)
{
    struct host_addresses *found = &host->found[family];
    struct rrset set = entry_rrset(entry, entry->type);
    for (struct rdata rdata;
         found->count < HOST_MAX_ADDRESSES / FAMILIES && rrset_next(&set, &rdata);)
        found->items[found->count++] = address_of(rdata.data, rdata.size, 0);
    host->known = (struct host_addresses){.is_pending = true};
    for (size_t i = 0; i < FAMILIES; i++)
        for (size_t j = 0; j < host->found[i].count; j++)
            host->known.items[host->known.count++] = host->found[i].items[j];
    host->due_ms = clock_milliseconds() + MAX_OF(entry->ttl, (uint32_t)LEAST_TTL) * UINT64_C(1000);
}

static void on_resolved(struct lookup *lookup, void *context)
{
    struct host *host = context;
    size_t family = lookup == host->lookups[1];
    const struct chain *chain = lookup_chain(lookup);
    const struct cache_entry *last = chain->count ? chain->entries[chain->count - 1] : NULL;
    enum extended_error error;
    if (last && last->kind == ENTRY_DATA)
        take_addresses(host, family, last);
    else if (!family)
        problem_describe(&host->failure, "%s",
                         last && last->kind == ENTRY_FAILURE ? entry_failure(last, &error)
                                                             : "it has no address");
    lookup_free(lookup);
    host->lookups[family] = NULL;
    if (host->lookups[!family])
        return;
    if (host->found[0].count || host->found[1].count)
        host->known.is_pending = false;
    else if (host->way == BY_FORWARDERS &&
             host->bootstrap->ways[BY_FORWARDERS]->settings.forward.count)
        start(host, BY_ITERATION);
    else
        give_up(host);
}

/* A step that is observed is tried again, where a failure is still cached. */
static void ignore_step(void *context, unsigned depth, const char *line)
{
    (void)context, (void)depth, (void)line;
}

static void start(struct host *host, size_t kind)
{
    struct bootstrap *bootstrap = host->bootstrap;
    if (!bootstrap->ways[kind])
        bootstrap->ways[kind] = open_way(bootstrap, kind);
    struct way *way = bootstrap->ways[kind];
    host->way = kind;
    host->known.is_pending = true;
    problem_describe(&host->failure, "out of memory");
    for (size_t family = 0; way && family < FAMILIES; family++) {
        host->found[family].count = 0;
        host->lookups[family] = lookup_start(
            way->driver.resolver,
            &(struct lookup_request){.name = host->name,
                                     .type = family ? TYPE_AAAA : TYPE_A,
                                     .done = on_resolved,
                                     .context = host,
                                     .observe = host->known.has_failed ? ignore_step : NULL,
                                     .for_time_server = true},
            clock_nanoseconds());
    }
    if (way && host->lookups[0] && host->lookups[1])
        upstream_wake(&way->driver);
    else
        give_up(host);
}

static struct host *host_named(struct bootstrap *bootstrap, const uint8_t *name)
{
    for (struct list *link = bootstrap->hosts.next; link != &bootstrap->hosts; link = link->next)
        if (name_equal(CONTAINER_OF(link, struct host, link)->name, name))
            return CONTAINER_OF(link, struct host, link);
    struct host *host = calloc(1, sizeof *host);
    if (host) {
        host->bootstrap = bootstrap;
        name_copy(host->name, name);
        list_append(&bootstrap->hosts, &host->link);
    }
    return host;
}

struct host_addresses bootstrap_find(struct bootstrap *bootstrap, const uint8_t *name)
{
    struct config *config = publisher_current(bootstrap->publisher)->config;
    if (config != bootstrap->config) {
        close_ways(bootstrap);
        bootstrap->config = config_hold(config);
    }
    struct host *host = host_named(bootstrap, name);
    if (host && !host->known.is_pending && clock_milliseconds() >= host->due_ms)
        start(host, BY_FORWARDERS);
    return host ? host->known : (struct host_addresses){0};
}

struct bootstrap *bootstrap_new(const struct upstream_driver *main,
                                const struct publisher *publisher, struct epoch *epoch)
{
    struct bootstrap *bootstrap = malloc(sizeof *bootstrap);
    if (bootstrap) {
        *bootstrap = (struct bootstrap){.main = main, .publisher = publisher, .epoch = epoch};
        list_init(&bootstrap->hosts);
    }
    return bootstrap;
}

void bootstrap_free(struct bootstrap *bootstrap)
{
    if (!bootstrap)
        return;
    close_ways(bootstrap);
    while (!list_is_empty(&bootstrap->hosts))
        free(CONTAINER_OF(list_pop(&bootstrap->hosts), struct host, link));
    free(bootstrap);
}
