#include "server/wiring.h"

#include "net/libevent.h"
#include "server/configure.h"
#include "server/dry_run.h"

static struct cache_entry *find_local(void *context, const uint8_t *name, uint16_t type,
                                      uint64_t now)
{
    struct server *server = context;
    return local_entry(publisher_current(server->publisher), name, type, now);
}

static bool has_zone(void *context, const uint8_t *name)
{
    const struct snapshot *snapshot = publisher_current(((struct server *)context)->publisher);
    return catalog_closest(&snapshot->catalog, name);
}

static struct host_addresses find_forwarder(void *server, const uint8_t *host)
{
    return bootstrap_find(((struct server *)server)->bootstrap, host);
}

static bool is_within(const uint8_t *name, const void *origin)
{
    return name_is_within(name, origin);
}

static void on_publish(void *context, const struct snapshot *old, const struct snapshot *next,
                       const uint8_t *origin)
{
    struct server *server = context;
    device_tracker_refresh(server->devices);
    primary_note_changes(server->primary, old, next);
    /* Only a zone that leaves names to the resolver can have any in the cache. */
    const struct catalog_entry *entry = origin ? catalog_find(&next->catalog, origin) : NULL;
    if (entry && entry->zone && (entry->zone->has_cuts || entry->zone->options.overlay)) {
        resolver_forget(server->upstream.resolver, is_within, origin);
        upstream_wake(&server->upstream);
    }
}

static void on_operation(void *server, const struct route *route, const uint8_t *wire, size_t size)
{
    dispatcher_take(((struct server *)server)->dispatcher, route, wire, size);
}

static void on_https(struct http_request *request, void *server)
{
    web_serve(request, ((struct server *)server)->web);
}

static void on_reloaded(void *server, const struct reloaded *reloaded)
{
    configure_after_reload(server, reloaded);
}

static void on_followed(void *server, const struct changes *changes)
{
    configure_after_follow(server, changes);
}

static bool reload_for(void *context, struct control_caller *caller, bool is_dry_run)
{
    struct server *server = context;
    return is_dry_run ? dry_run_start(server->publisher, server->flags, caller)
                      : reloader_start_for(server->reloader, caller);
}

static void on_flushed(void *server, struct control_caller *caller, struct control_reply *reply)
{
    cache_saver_follow_flush(((struct server *)server)->cache_saver, caller, reply);
}

static bool open_answering(struct server *server, const struct config *config)
{
    server->upstream = (struct upstream_driver){.base = server->base,
                                                .local = find_local,
                                                .has_zone = has_zone,
                                                .find_forwarder = find_forwarder,
                                                .context = server};
    if (!cache_init(&server->cache, &server->epoch, config->cache) ||
        !upstream_open(&server->upstream, &server->cache, &config->resolver))
        return false;
    server->publisher = publisher_new(server->base, &server->epoch, on_publish, server);
    server->bootstrap = bootstrap_new(&server->upstream, server->publisher, &server->epoch);
    server->environment = environment_new(server->publisher, &server->cache, &server->epoch);
    server->devices = device_tracker_new(server->base, server->environment);
    server->rrl = rrl_new();
    server->stats = stats_new();
    server->query_log = query_log_new();
    return server->publisher && server->bootstrap && server->environment && server->devices &&
           server->rrl && server->stats && server->query_log;
}

static bool open_serving(struct server *server)
{
    server->responder = responder_new(server->stats, server->query_log);
    server->primary = primary_new(server->base, server->responder);
    server->secondaries = secondaries_new(server->base, server->publisher);
    server->producer = producer_new(server->primary);
    server->consumer = consumer_new(server->base, server->publisher, on_followed, server);
    server->requests = requests_new(
        &(struct requests_setup){server->base, server->environment, server->devices,
                                 &server->upstream, server->responder, on_operation, server});
    struct worker_setup workers = {server->environment, &server->epoch,    server->rrl,
                                   server->stats,       server->query_log, server->requests};
    server->listeners = listeners_new(server->base, &workers, server->responder);
    server->secure = secure_new(&(struct secure_setup){server->base, server->publisher,
                                                       server->requests, on_https, server});
    server->dispatcher = dispatcher_new(&(struct dispatcher_setup){
        server->environment, server->responder, server->requests, server->publisher,
        server->primary, server->secondaries, server->producer, server->consumer, server->base});
    return server->responder && server->primary && server->secondaries && server->producer &&
           server->consumer && server->requests && server->listeners && server->secure &&
           server->dispatcher;
}

static bool open_maintenance(struct server *server)
{
    server->fetcher = fetcher_new(server->base, server->publisher);
    server->hosts_poller = hosts_poller_new(server->base, server->publisher);
    server->backup_job = backup_job_new(server->publisher);
    server->cache_saver =
        cache_saver_new(server->publisher, &server->cache, server->upstream.resolver);
    server->reloader = reloader_new(&(struct reloader_setup){
        server->base, server->flags, server->publisher, server->stats, on_reloaded, server});
    return server->fetcher && server->hosts_poller && server->backup_job && server->cache_saver &&
           server->reloader;
}

static bool open_admin(struct server *server)
{
    server->unblocker = unblocker_new(server->environment, server->publisher);
    server->signing = signing_tasks_new(&server->upstream, server->publisher);
    if (!server->unblocker || !server->signing)
        return false;
    struct admin_subjects subjects = {server->environment, &server->cache,      &server->upstream,
                                      server->stats,       server->query_log,   server->rrl,
                                      server->requests,    server->secondaries, server->unblocker,
                                      server->producer,    server->consumer,    server->secure,
                                      server->publisher};
    server->explainer = explainer_new(&subjects);
    server->commands = server->explainer
                           ? commands_new(&(struct commands_setup){
                                 server->base, subjects, server->explainer, server->listeners,
                                 server->signing, reload_for, on_flushed, server})
                           : NULL;
    server->web = server->commands ? web_new(server->base, &subjects, server->explainer) : NULL;
    return server->web;
}

bool wiring_open(struct server *server, const struct config *config)
{
    epoch_init(&server->epoch);
    server->base = libevent_new_base();
    return server->base && open_answering(server, config) && open_serving(server) &&
           open_maintenance(server) && open_admin(server);
}

void wiring_close(struct server *server)
{
    /* The threads end first. Jobs then finish, and may still answer their callers. */
    listeners_stop(server->listeners);
    publisher_stop(server->publisher);

    /* This also ends the explanations that callers of the control socket wait for. */
    web_free(server->web);
    commands_free(server->commands);
    explainer_free(server->explainer);
    signing_tasks_free(server->signing);
    unblocker_free(server->unblocker);
    reloader_free(server->reloader);
    cache_saver_free(server->cache_saver);
    backup_job_free(server->backup_job);
    hosts_poller_free(server->hosts_poller);
    fetcher_free(server->fetcher);
    dispatcher_free(server->dispatcher);
    /* Requests hold TCP clients, which are the listeners'. */
    requests_free(server->requests);
    secure_free(server->secure);
    listeners_free(server->listeners);
    consumer_free(server->consumer);
    producer_free(server->producer);
    secondaries_free(server->secondaries);
    primary_free(server->primary);
    responder_free(server->responder);
    query_log_free(server->query_log);
    stats_free(server->stats);
    rrl_free(server->rrl);
    device_tracker_free(server->devices);
    environment_free(server->environment);
    /* The resolver borrows its settings from the publisher's snapshot. */
    upstream_close(&server->upstream);
    bootstrap_free(server->bootstrap);
    publisher_free(server->publisher);
    if (server->cache.table)
        cache_free(&server->cache);
    epoch_free(&server->epoch);
    if (server->base)
        event_base_free(server->base);
}
