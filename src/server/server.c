#include "server/server.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "net/http.h"
#include "net/libevent.h"
#include "net/links.h"
#include "net/socket.h"
#include "server/commands.h"
#include "server/explain.h"
#include "server/fetcher.h"
#include "server/listener.h"
#include "server/local.h"
#include "server/primary.h"
#include "server/process.h"
#include "server/reload.h"
#include "server/request.h"
#include "server/secondary.h"
#include "server/upkeep.h"
#include "server/watcher.h"
#include "server/web.h"

enum { COLLECT_MICROSECONDS = 1000 };

static const int handled_signals[] = {SIGHUP, SIGTERM, SIGINT};

static void mask_signals(int how)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        sigaddset(&set, handled_signals[i]);
    pthread_sigmask(how, &set, NULL);
}

static void on_signal(evutil_socket_t signal, short what, void *context)
{
    (void)what;
    struct server *server = context;
    if (signal == SIGHUP)
        reload_start(server);
    else
        server->stopping = true;
}

static void on_files_changed(void *server)
{
    reload_start(server);
}

static void on_tick(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    stats_sample(&server->stats);
    libevent_renew_spare();
    /* So that the resolver sees when the clock is set. */
    upstream_wake(&server->upstream);
    fetcher_look(server);
    /* What fails here was reported when the config was read. */
    struct problem problem;
    if (server->awaits_address) {
        listeners_update(server, server->snapshot->config, &problem);
        listeners_staff(server);
    }
    web_update(server, server->snapshot->config, &problem);
    /* A provider may change the IPv6 prefix at any time. */
    struct link_prefixes *links = malloc(sizeof *links);
    if (links && links_read(links) &&
        memcmp((void *)links, (void *)server->links, sizeof *links) != 0)
        epoch_retire(&server->epoch, atomic_exchange(&server->links, links), free);
    else
        free(links);
}

static struct cache_entry *find_local(void *context, const uint8_t *name, uint16_t type,
                                      uint64_t now)
{
    struct server *server = context;
    return local_entry(server->snapshot, name, type, now);
}

static bool has_zone(void *context, const uint8_t *name)
{
    const struct snapshot *snapshot = ((struct server *)context)->snapshot;
    return catalog_closest(&snapshot->catalog, name);
}

static bool watch_events(struct server *server)
{
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        server->signals[i] = evsignal_new(server->base, handled_signals[i], on_signal, server);
        if (!server->signals[i] || event_add(server->signals[i], NULL))
            return false;
    }
    server->tick = event_new(server->base, -1, EV_PERSIST, on_tick, server);
    return server->tick &&
           event_add(server->tick, &(struct timeval){.tv_sec = HISTORY_SECONDS}) == 0;
}

static bool open_parts(struct server *server, const struct config *config)
{
    server->base = event_base_new();
    server->links = malloc(sizeof *server->links);
    server->reply_wire = malloc(MESSAGE_MAX_SIZE);
    server->guard = guard_new();
    if (!server->base || !server->guard || !server->links || !server->reply_wire)
        return false;
    links_read(server->links);
    server->tcp = (struct tcp_service){
        .base = server->base, .on_message = request_from_tcp, .context = server};
    list_init(&server->tcp.clients);
    server->upstream = (struct upstream_driver){
        .base = server->base, .local = find_local, .has_zone = has_zone, .context = server};
    server->handed_over = (struct mailbox){
        .capacity = (size_t)4 * LIMIT_PENDING_QUERIES, .deliver = request_take, .context = server};
    server->watcher = watcher_new(server->base, on_files_changed, server);
    server->pulled =
        (struct mailbox){.capacity = SIZE_MAX, .deliver = secondary_take_result, .context = server};
    server->fetched =
        (struct mailbox){.capacity = 1, .deliver = fetcher_take_result, .context = server};
    server->notifier.base = server->base;
    return mailbox_open(&server->pulled, server->base) &&
           mailbox_open(&server->fetched, server->base) &&
           cache_init(&server->cache, &server->epoch, config->cache) &&
           upstream_open(&server->upstream, &server->cache, &config->resolver) &&
           mailbox_open(&server->handed_over, server->base) &&
           job_queue_open(&server->jobs, server->base) && server->watcher && watch_events(server);
}

static void log_problem(const struct problem *problem)
{
    struct buffer text = {0};
    problem_render(problem, &text);
    log_verbatim(LOG_LEVEL_ERROR, buffer_text(&text));
    buffer_free(&text);
}

static bool bind_all(struct server *server, const struct config *config, struct problem *problem)
{
    if (!listeners_update(server, config, problem))
        return false;
    /* Whoever types an address on the command line is there to correct it. */
    bool may_wait = !server->flags->listen.count &&
                    (server->awaits_address || !list_is_empty(&server->listeners));
    if (!listeners_report_absent(config, NULL) && !may_wait)
        return false;
    struct problem of_http;
    if (!web_update(server, config, &of_http)) {
        log_problem(&of_http);
        log_warning("DNS is served all the same, and 'http' is tried again every few seconds");
    }
    return true;
}

/* Binding comes first: it fails sooner, and queries queue up while the zones load. The zones are
 * read as the final user, so that what works at the start also works on a reload. */
static bool bind_and_drop_privileges(struct server *server, const struct config *config)
{
    struct problem problem = {.what = "cannot start: out of memory or file descriptors"};
    if (open_parts(server, config) && bind_all(server, config, &problem) &&
        (!config->user || process_become(config->user, config->state, &problem))) {
        if (config->user && config->path && access(config->path, R_OK) != 0)
            log_warning("the user %s cannot read %s, so a reload will not see changes to it",
                        config->user, config->path);
        return true;
    }
    log_problem(&problem);
    return false;
}

static bool start(struct server *server)
{
    struct diagnostics list = {0};
    struct config *config = config_load(server->flags, &list);
    reload_log_diagnostics(&list);
    if (!config)
        return false;
    log_set_level(config->log_level);
    if (!bind_and_drop_privileges(server, config)) {
        config_release(config);
        return false;
    }
    commands_listen(server, config->state);
    if (!reload_first(server, config) || !listeners_staff(server))
        return false;
    upkeep_follow_config(server);
    process_notify_ready();
    return true;
}

static void stop(struct server *server)
{
    server->stopping = true;
    process_notify_stopping();
    listeners_close(server);
    job_queue_close(&server->jobs);
    if (server->snapshot)
        backups_save(&server->backups, server->snapshot, UINT64_MAX);
    watcher_free(server->watcher);
    mailbox_close(&server->handed_over);
    fetcher_stop(server);
    mailbox_close(&server->fetched);
    secondary_stop(server);
    mailbox_close(&server->pulled);
    secondary_configure(server);
    primary_close(server);
    request_drop_all(server);
    explain_end_all(server);
    control_close(&server->control);
    buffer_free(&server->reload_callers);
    http_close(server->http);
    tcp_close_all(&server->tcp);
    upstream_close(&server->upstream);
    if (server->cache.table)
        cache_free(&server->cache);
    epoch_free(&server->epoch);
    snapshot_free(server->snapshot);
    serials_free(&server->stores.serials);
    journals_free(&server->stores.journals);
    hosts_free(&server->stores.hosts);
    tally_clear(&server->top.names);
    tally_clear(&server->top.clients);
    if (server->hosts_timer)
        event_free(server->hosts_timer);
    for (size_t i = 0; i < COUNT_OF(server->signals); i++)
        if (server->signals[i])
            event_free(server->signals[i]);
    if (server->tick)
        event_free(server->tick);
    if (server->base)
        event_base_free(server->base);
    free(server->links);
    free(server->guard);
    free(server->reply_wire);
}

static void prepare_process(void)
{
    libevent_prepare();
    /* Held back until their handlers stand, so that an early SIGHUP does not end the process. */
    mask_signals(SIG_BLOCK);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    socket_allow_many();
#ifdef M_MMAP_THRESHOLD
    /* Left to itself, glibc raises these, and then keeps the memory of every old zone. A few MiB
     * are worth keeping: fresh pages are a third of the time of a reload. */
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}

bool server_run(const struct config_flags *flags)
{
    struct server server = {
        .flags = flags,
        .top = {{.lock = PTHREAD_MUTEX_INITIALIZER}, {.lock = PTHREAD_MUTEX_INITIALIZER}}};
    epoch_init(&server.epoch);
    list_init(&server.listeners);
    list_init(&server.queue.clients);
    list_init(&server.explanations);
    list_init(&server.secondaries);

    list_init(&server.notifier.notifications);
    list_init(&server.control.callers);
    list_init(&server.stats.own.link);
    server.stats.started_ms = server.stats.sampled_ms = clock_milliseconds();
    prepare_process();
    log_start_thread();
    bool started = start(&server);
    if (started)
        mask_signals(SIG_UNBLOCK);
    while (started && !server.stopping) {
        if (epoch_collect(&server.epoch))
            event_base_loopexit(server.base, &(struct timeval){.tv_usec = COLLECT_MICROSECONDS});
        event_base_loop(server.base, EVLOOP_ONCE);
    }
    mask_signals(SIG_BLOCK);
    stop(&server);
    if (started)
        log_info("stopped");
    log_stop_thread();
    return started;
}
