#include "server/fetcher.h"

#include <stdlib.h>
#include <time.h>

#include "net/download.h"
#include "os/thread.h"
#include "server/lists.h"
#include "server/publish.h"

enum { REFRESH_SECONDS = 86400, FIRST_RETRY_MS = 10000, LAST_RETRY_MS = 3600000 };

struct fetch {
    struct list link;
    struct job job;
    struct server *server;
    struct config *config;
    const char *url, *shown_url;
    pthread_t thread;
    bool joined;
    atomic_bool cancelled;
    struct blocklist *list;
    struct problem problem;
    struct snapshot *next;
};

struct setback {
    uint32_t url_hash;
    uint64_t wait_ms, until;
};

static struct setback *setback_of(struct server *server, const char *url)
{
    struct setback wanted = {.url_hash = hash_quick(url, strlen(url))};
    for (size_t i = 0; i < BUFFER_COUNT(&server->setbacks, struct setback); i++)
        if (BUFFER_ITEMS(&server->setbacks, struct setback)[i].url_hash == wanted.url_hash)
            return BUFFER_ITEMS(&server->setbacks, struct setback) + i;
    struct setback *added = buffer_extend(&server->setbacks, sizeof *added);
    return added ? memcpy(added, &wanted, sizeof wanted) : NULL;
}

void fetcher_forgive(struct server *server)
{
    buffer_free(&server->setbacks);
}

static void *run(void *context)
{
    struct fetch *fetch = context;
    struct buffer content = {0};
    if (download(fetch->url, LIMIT_DOWNLOAD_BYTES, &fetch->cancelled, &content, &fetch->problem))
        fetch->list =
            lists_take_download(fetch->config->state, fetch->url, &content, &fetch->problem);
    buffer_free(&content);
    mailbox_post(&fetch->server->fetched, &fetch->link);
    return NULL;
}

static void build(struct job *job)
{
    struct fetch *fetch = CONTAINER_OF(job, struct fetch, job);
    struct server *server = fetch->server;
    struct snapshot *next = fetch->next =
        fetch->list ? snapshot_with(server->snapshot, NULL, NULL, &server->stores) : NULL;
    for (size_t i = 0; next && i < next->config->block.list_count; i++) {
        if (!strcmp(next->config->block.lists[i], fetch->url)) {
            blocklist_release(next->lists[i].list);
            next->lists[i].list = blocklist_hold(fetch->list);
        }
    }
}

static void put_in_service(struct server *server, const struct fetch *fetch)
{
    struct buffer text = {0};
    publish_snapshot(server, fetch->next);
    lists_describe(fetch->list, &text);
    log_info("fetched %s: %s", fetch->shown_url, buffer_text(&text));
    buffer_free(&text);
}

static void conclude(struct job *job)
{
    struct fetch *fetch = CONTAINER_OF(job, struct fetch, job);
    struct server *server = fetch->server;
    if (fetch->next)
        put_in_service(server, fetch);
    struct setback *setback = server->stopping ? NULL : setback_of(server, fetch->url);
    if (setback && fetch->next) {
        setback->wait_ms = 0;
    } else if (setback) {
        setback->wait_ms =
            MIN_OF(MAX_OF(setback->wait_ms * 2, (uint64_t)FIRST_RETRY_MS), (uint64_t)LAST_RETRY_MS);
        setback->until = clock_milliseconds() + setback->wait_ms;
        log_warning("cannot fetch %s: %s; any earlier copy stays in use, and the next try is in %s",
                    fetch->shown_url, fetch->problem.what,
                    duration_text(setback->wait_ms / 1000).text);
    }
    blocklist_release(fetch->list);
    config_release(fetch->config);
    free(fetch);
    server->fetch = NULL;
    fetcher_look(server);
}

static void join(struct fetch *fetch)
{
    if (!fetch->joined)
        pthread_join(fetch->thread, NULL);
    fetch->joined = true;
}

void fetcher_take_result(void *server, struct list *item)
{
    struct fetch *fetch = CONTAINER_OF(item, struct fetch, link);
    join(fetch);
    job_queue_add(&((struct server *)server)->jobs, &fetch->job);
}

void fetcher_stop(struct server *server)
{
    if (server->fetch) {
        server->fetch->cancelled = true;
        join(server->fetch);
    }
    fetcher_forgive(server);
}

static bool is_due(struct server *server, const char *source, const struct blocklist *list)
{
    int64_t age =
        list ? (int64_t)time(NULL) - list->stamp.modified_ns / 1000000000 : REFRESH_SECONDS;
    const struct setback *setback =
        block_is_url(source) && (age >= REFRESH_SECONDS || age < -REFRESH_SECONDS)
            ? setback_of(server, source)
            : NULL;
    return setback && setback->until <= clock_milliseconds();
}

void fetcher_look(struct server *server)
{
    const struct snapshot *snapshot = server->snapshot;
    for (size_t i = 0;
         !server->fetch && !server->stopping && i < snapshot->config->block.list_count; i++) {
        const char *source = snapshot->config->block.lists[i];
        struct fetch *fetch =
            is_due(server, source, snapshot->lists[i].list) ? malloc(sizeof *fetch) : NULL;
        if (!fetch)
            continue;
        *fetch = (struct fetch){.job = {.run = build, .finish = conclude},
                                .server = server,
                                .config = config_hold(snapshot->config),
                                .url = source,
                                .shown_url = snapshot->config->block.shown[i]};
        if (thread_start(&fetch->thread, "hearth-fetch", run, fetch)) {
            server->fetch = fetch;
        } else {
            config_release(fetch->config);
            free(fetch);
        }
    }
}
