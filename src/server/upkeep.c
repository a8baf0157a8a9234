#include "server/upkeep.h"

#include <errno.h>
#include <stdlib.h>

#include "dnssec/crypto.h"
#include "server/fetcher.h"
#include "server/publish.h"
#include "server/secondary.h"
#include "server/watcher.h"

void upkeep_watch_files(struct server *server, const struct config *config,
                        const struct zone_set *zones)
{
    if (!watcher_begin(server->watcher, config->watch))
        return;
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
    watcher_commit(server->watcher);
}

struct hosts_poll {
    struct job job;
    struct server *server;
    struct snapshot *next;
};

static void read_hosts(struct job *job)
{
    struct hosts_poll *poll = CONTAINER_OF(job, struct hosts_poll, job);
    struct server *server = poll->server;
    const struct snapshot *current = server->snapshot;
    hosts_poll(&server->stores.hosts, current->config);
    if (current->hosts_version != server->stores.hosts.version)
        poll->next = snapshot_with(current, NULL, NULL, &server->stores);
}

static void publish_hosts(struct job *job)
{
    struct hosts_poll *poll = CONTAINER_OF(job, struct hosts_poll, job);
    if (poll->next)
        publish_snapshot(poll->server, poll->next);
    poll->server->hosts_poll = NULL;
    free(poll);
}

static void poll_hosts(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    if (server->hosts_poll || !(server->hosts_poll = malloc(sizeof *server->hosts_poll)))
        return;
    *server->hosts_poll =
        (struct hosts_poll){.job = {.run = read_hosts, .finish = publish_hosts}, .server = server};
    job_queue_add(&server->jobs, &server->hosts_poll->job);
}

/* In slices, so that an update does not wait for the copies of a thousand zones. */
static void back_up(struct job *job)
{
    enum { SLICE_MS = 100 };
    struct server *server = CONTAINER_OF(job, struct server, backup_job);
    server->has_backed_up =
        backups_save(&server->backups, server->snapshot, clock_milliseconds() + SLICE_MS);
    /* Without the control socket, the folder may be another server's. */
    if (server->has_backed_up && server->control.acceptor)
        backups_prune(server->snapshot);
}

static void continue_backup(struct job *job)
{
    struct server *server = CONTAINER_OF(job, struct server, backup_job);
    server->is_backing_up = !server->has_backed_up && !server->stopping;
    if (server->is_backing_up)
        job_queue_add(&server->jobs, job);
}

static void start_backup(struct server *server)
{
    server->has_backed_up = false;
    if (server->is_backing_up)
        return;
    server->backup_job = (struct job){.run = back_up, .finish = continue_backup};
    continue_backup(&server->backup_job);
}

void upkeep_follow_config(struct server *server)
{
    enum { HOSTS_POLL_MICROSECONDS = 500000 };
    const struct config *config = server->snapshot->config;
    if (config->key_count || config->resolver.anchors)
        crypto_prepare();
    start_backup(server);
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
