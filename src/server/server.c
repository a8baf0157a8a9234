#include "server/server.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <sysexits.h>
#include <unistd.h>

#include "net/libevent.h"
#include "net/socket.h"
#include "os/service.h"
#include "server/configure.h"
#include "server/process.h"
#include "server/wiring.h"

enum { COLLECT_MICROSECONDS = 1000 };

static const int handled_signals[] = {SIGHUP, SIGTERM, SIGINT};

struct event_loop {
    struct server server;
    struct event *signals[COUNT_OF(handled_signals)], *maintenance_timer;
    bool must_stop;
    bool has_mistake; /* it cannot start until somebody changes something */
};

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
    struct event_loop *loop = context;
    if (signal == SIGHUP)
        reloader_start(loop->server.reloader);
    else
        loop->must_stop = true;
}

static void on_maintenance_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    stats_sample(server->stats);
    libevent_renew_spare();
    /* The resolver is run now and then, so that it sees when the clock is set. */
    upstream_wake(&server->upstream);
    fetcher_start_due(server->fetcher);
    cache_saver_save_if_due(server->cache_saver);
    configure_retry_sockets(server);
    environment_refresh_links(server->environment);
    environment_refresh_time_zone(server->environment);
}

static bool add_events(struct event_loop *loop)
{
    struct server *server = &loop->server;
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        loop->signals[i] = evsignal_new(server->base, handled_signals[i], on_signal, loop);
        if (!loop->signals[i] || event_add(loop->signals[i], NULL))
            return false;
    }
    loop->maintenance_timer = event_new(server->base, -1, EV_PERSIST, on_maintenance_timer, server);
    return loop->maintenance_timer &&
           event_add(loop->maintenance_timer, &(struct timeval){.tv_sec = HISTORY_SECONDS}) == 0;
}

/* Binding comes first: it fails sooner, and queries queue up while the zones load. The zones are
 * read as the final user, so that what works at the start also works on a reload. */
static bool bind_and_drop_privileges(struct event_loop *loop, const struct config *config)
{
    struct problem problem = {.what = "cannot start: out of memory or file descriptors"};
    bool is_bound = wiring_open(&loop->server, config) && add_events(loop) &&
                    configure_bind(&loop->server, config, &problem);
    if (is_bound && (!config->user || process_become(config->user, config->state, &problem))) {
        if (config->user && config->path && access(config->path, R_OK) != 0)
            log_warning("the user %s cannot read %s, so a reload will not see changes to it",
                        config->user, config->path);
        if (config->user && secure_state(loop->server.secure).expires &&
            (access(config->certificate_key, R_OK) != 0 || access(config->certificate, R_OK) != 0))
            log_warning("the certificate is in use, but the user %s cannot read it or its key, so "
                        "a renewal takes a restart; "
                        "or let that user's group read both",
                        config->user);
        return true;
    }
    loop->has_mistake = is_bound;
    log_problem(&problem);
    return false;
}

static void advise_newcomer(const struct snapshot *snapshot)
{
    const struct config *config = snapshot->config;
    const char *path = config_default_path();
    int folder = (int)(path_base_name(path) - path);
    if (config->path || zone_set_count(snapshot->files))
        return;
    log_info("there is no config and no zone yet, so hearth only resolves outside names");
    log_info("to serve your own, write %.*szones/home.arpa.yaml with a line such as "
             "'records: {nas: 192.168.1.10}'%s",
             folder, path, config->watch ? "" : ", and send SIGHUP");
    log_info("settings go in %s", path);
}

static bool start(struct event_loop *loop)
{
    struct server *server = &loop->server;
    struct diagnostics list = {0};
    struct config *config = config_load(server->flags, &list);
    reload_log_diagnostics(&list);
    loop->has_mistake = !config;
    if (!config)
        return false;
    log_set_level(config->log_level);
    if (!bind_and_drop_privileges(loop, config)) {
        config_release(config);
        return false;
    }
    process_check_state(config->state);
    commands_listen(server->commands, config->state);
    if (!reloader_load_first(server->reloader, config))
        return false;
    /* A follower's has its primary's settings too. */
    config = publisher_current(server->publisher)->config;
    configure_crypto(config);
    upstream_configure(&server->upstream, &config->resolver);
    cache_saver_restore(server->cache_saver);
    unblocker_restore(server->unblocker);
    query_log_configure(server->query_log, config);
    if (!listeners_start_workers(server->listeners, config))
        return false;
    advise_newcomer(publisher_current(server->publisher));
    configure_maintenance(server);
    process_notify_ready();
#ifdef M_TRIM_THRESHOLD
    /* The config's YAML and the first load leave holes all over the heap. */
    malloc_trim(0);
#endif
    return true;
}

static void stop(struct event_loop *loop)
{
    process_notify_stopping();
    for (size_t i = 0; i < COUNT_OF(loop->signals); i++)
        if (loop->signals[i])
            event_free(loop->signals[i]);
    if (loop->maintenance_timer)
        event_free(loop->maintenance_timer);
    wiring_close(&loop->server);
}

static void prepare_process(void)
{
    service_detect();
    libevent_prepare();
    /* Signals are held back until their handlers stand, so that an early SIGHUP does not end the
     * process. */
    mask_signals(SIG_BLOCK);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    socket_allow_many();
#ifdef M_MMAP_THRESHOLD
    /* Left to itself, glibc raises these thresholds, and then keeps the memory of every old zone. A
     * few MiB are worth keeping: fresh pages are a third of the time of a reload. */
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}

int server_run(const struct config_flags *flags)
{
    struct event_loop loop = {.server.flags = flags};
    struct server *server = &loop.server;
    prepare_process();
    log_start_thread();
    bool started = start(&loop);
    if (started)
        mask_signals(SIG_UNBLOCK);
    while (started && !loop.must_stop) {
        if (epoch_collect(&server->epoch))
            event_base_loopexit(server->base, &(struct timeval){.tv_usec = COLLECT_MICROSECONDS});
        event_base_loop(server->base, EVLOOP_ONCE);
    }
    mask_signals(SIG_BLOCK);
    stop(&loop);
    if (started)
        log_info("stopped");
    log_stop_thread();
    return started                                     ? EXIT_SUCCESS
           : service_is_managed() && !loop.has_mistake ? EX_TEMPFAIL
                                                       : EXIT_FAILURE;
}
