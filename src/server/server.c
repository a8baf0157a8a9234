#include "server/server.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "net/links.h"
#include "net/socket.h"
#include "server/listener.h"
#include "server/local.h"
#include "server/reload.h"
#include "server/request.h"
#include "server/watcher.h"

enum { TICK_SECONDS = 5, COLLECT_MICROSECONDS = 1000 };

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

/* A provider may change the IPv6 prefix at any time. */
static void on_tick(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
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

static bool watch_events(struct server *server)
{
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        server->signals[i] = evsignal_new(server->base, handled_signals[i], on_signal, server);
        if (!server->signals[i] || event_add(server->signals[i], NULL))
            return false;
    }
    server->tick = event_new(server->base, -1, EV_PERSIST, on_tick, server);
    return server->tick && event_add(server->tick, &(struct timeval){.tv_sec = TICK_SECONDS}) == 0;
}

static bool open_parts(struct server *server, const struct config *config)
{
    server->base = event_base_new();
    server->links = malloc(sizeof *server->links);
    server->reply_wire = malloc(MESSAGE_MAX_SIZE);
    if (!server->base || !server->links || !server->reply_wire)
        return false;
    links_read(server->links);
    server->tcp = (struct tcp_service){
        .base = server->base, .on_message = request_from_tcp, .context = server};
    list_init(&server->tcp.clients);
    server->upstream =
        (struct upstream_driver){.base = server->base, .local = find_local, .context = server};
    server->handed_over = (struct mailbox){
        .capacity = (size_t)4 * LIMIT_PENDING_QUERIES, .deliver = request_take, .context = server};
    server->reloaded = (struct mailbox){.capacity = 1, .deliver = reload_finish, .context = server};
    return cache_init(&server->cache, &server->epoch, config->cache) &&
           upstream_open(&server->upstream, &server->cache, &config->resolver) &&
           mailbox_open(&server->handed_over, server->base) &&
           mailbox_open(&server->reloaded, server->base) && watch_events(server);
}

static bool start(struct server *server)
{
    struct diagnostics list = {0};
    struct config *config = config_load(server->flags, &list);
    reload_log_diagnostics(&list);
    if (!config)
        return false;
    log_set_level(config->log_level);
    bool opened = open_parts(server, config);
    if (!opened)
        log_error("cannot start: out of memory or file descriptors");
    /* Binding comes first: it fails sooner, and queries queue up while the zones load. */
    if (opened && listeners_update(server, config))
        return reload_first(server, config) && listeners_staff(server);
    config_release(config);
    return false;
}

static void stop(struct server *server)
{
    server->stopping = true;
    listeners_close(server);
    reload_wait(server);
    watcher_free(server->watcher);
    mailbox_close(&server->reloaded);
    mailbox_close(&server->handed_over);
    request_drop_all(server);
    tcp_close_all(&server->tcp);
    upstream_close(&server->upstream);
    if (server->cache.table)
        cache_free(&server->cache);
    epoch_free(&server->epoch);
    snapshot_free(server->snapshot);
    serials_free(&server->serials);
    for (size_t i = 0; i < COUNT_OF(server->signals); i++)
        if (server->signals[i])
            event_free(server->signals[i]);
    if (server->tick)
        event_free(server->tick);
    if (server->base)
        event_base_free(server->base);
    free(server->links);
    free(server->reply_wire);
}

static void prepare_process(void)
{
    /* Held back until their handlers stand, so that an early SIGHUP does not end the process. */
    mask_signals(SIG_BLOCK);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    socket_allow_many();
#ifdef M_MMAP_THRESHOLD
    /* Left to itself, glibc raises this, and then keeps the memory of every old zone. */
    mallopt(M_MMAP_THRESHOLD, 128 * 1024);
#endif
}

bool server_run(const struct config_flags *flags)
{
    struct server server = {.flags = flags};
    epoch_init(&server.epoch);
    list_init(&server.listeners);
    list_init(&server.clients);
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
