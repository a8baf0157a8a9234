#include "server/upkeep.h"

#include <errno.h>

#include "dnssec/crypto.h"
#include "server/fetcher.h"
#include "server/reload.h"
#include "server/secondary.h"
#include "server/watcher.h"

static void on_files_changed(void *server)
{
    reload_start(server);
}

void upkeep_watch_files(struct server *server, const struct config *config,
                        const struct zone_set *zones)
{
    if (!config->watch) {
        watcher_free(server->watcher);
        server->watcher = NULL;
        return;
    }
    if (!server->watcher &&
        !(server->watcher = watcher_new(server->base, on_files_changed, server))) {
        log_warning("cannot watch the files: %s; send SIGHUP after an edit", strerror(errno));
        return;
    }
    watcher_clear(server->watcher);
    watcher_add(server->watcher, config->path);
    for (size_t i = 0; i < config->block.list_count; i++)
        watcher_add(server->watcher,
                    block_is_url(config->block.lists[i]) ? NULL : config->block.lists[i]);
    for (size_t i = 0; i < config->view_count; i++)
        for (size_t j = 0; j < config->views[i].zone_count; j++)
            watcher_add(server->watcher, config->views[i].zones[j].path);
    for (size_t i = 0; i < config->zone_count; i++)
        watcher_add(server->watcher, config->zones[i].path);
    for (size_t i = 0; zones && i < zone_set_count(zones); i++) {
        const struct zone_source *source = zone_set_at(zones, i);
        watcher_add(server->watcher, source->path);
        for (size_t at = 0; at < source->includes.length;
             at += strlen(source->includes.data + at) + 1)
            watcher_add(server->watcher, source->includes.data + at);
    }
}

static void poll_hosts(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    if (server->reload || !hosts_poll(&server->stores.hosts, server->snapshot->config))
        return;
    struct snapshot *next = snapshot_with(server->snapshot, NULL, NULL, &server->stores);
    if (next)
        publish_snapshot(server, next);
}

void upkeep_follow_config(struct server *server)
{
    enum { HOSTS_POLL_MICROSECONDS = 500000 };
    const struct config *config = server->snapshot->config;
    if (config->key_count || config->resolver.anchors)
        crypto_prepare();
    secondary_configure(server);
    fetcher_forgive(server);
    fetcher_look(server);
    if (config->hosts_count && !server->hosts_timer)
        server->hosts_timer = event_new(server->base, -1, EV_PERSIST, poll_hosts, server);
    if (server->hosts_timer && config->hosts_count)
        event_add(server->hosts_timer, &(struct timeval){.tv_usec = HOSTS_POLL_MICROSECONDS});
    else if (server->hosts_timer)
        event_del(server->hosts_timer);
    if (!config->log_queries) {
        tally_clear(&server->top.names);
        tally_clear(&server->top.clients);
    }
}
