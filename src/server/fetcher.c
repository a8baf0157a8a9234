#include "server/fetcher.h"

#include <stdlib.h>
#include <time.h>

#include "base/limits.h"
#include "http/download.h"
#include "os/clock.h"
#include "os/thread.h"
#include "snapshot/lists.h"

enum { REFRESH_SECONDS = 86400, FIRST_RETRY_MS = 10000, LAST_RETRY_MS = 3600000 };

struct fetcher {
    struct publisher *publisher;
    struct fetch *fetch;    /* the one under way, or NULL */
    struct mailbox fetched; /* brings it back from its thread */
    struct buffer backoffs;
};

struct fetch {
    struct list link;
    struct job job;
    struct fetcher *fetcher;
    struct config *config;
    const char *url, *shown_url;
    pthread_t thread;
    bool joined;
    atomic_bool cancelled;
    struct blocklist *list;
    struct problem problem;
    struct snapshot *next;
};

struct backoff {
    uint32_t url_hash;
    uint64_t wait_ms, next_try_ms;
};

static struct backoff *backoff_of(struct fetcher *fetcher, const char *url)
{
    struct backoff wanted = {.url_hash = hash_quick(url, strlen(url))};
    for (size_t i = 0; i < BUFFER_COUNT(&fetcher->backoffs, struct backoff); i++)
        if (BUFFER_ITEMS(&fetcher->backoffs, struct backoff)[i].url_hash == wanted.url_hash)
            return BUFFER_ITEMS(&fetcher->backoffs, struct backoff) + i;
    struct backoff *added = buffer_extend(&fetcher->backoffs, sizeof *added);
    return added ? memcpy(added, &wanted, sizeof wanted) : NULL;
}

void fetcher_reset_backoff(struct fetcher *fetcher)
{
    buffer_free(&fetcher->backoffs);
}

static void *run(void *context)
{
    struct fetch *fetch = context;
    struct download download = {
        .url = fetch->url, .limit = LIMIT_DOWNLOAD_BYTES, .cancelled = &fetch->cancelled};
    if (download_run(&download, &fetch->problem))
        fetch->list =
            lists_take_download(fetch->config, fetch->url, &download.content, &fetch->problem);
    buffer_free(&download.content);
    mailbox_post(&fetch->fetcher->fetched, &fetch->link);
    return NULL;
}

static void build(struct job *job)
{
    struct fetch *fetch = CONTAINER_OF(job, struct fetch, job);
    struct fetcher *fetcher = fetch->fetcher;
    struct snapshot *next = fetch->next = composer_change(
        publisher_composer(fetcher->publisher), publisher_current(fetcher->publisher), NULL, NULL);
    for (size_t i = 0; next && i < next->config->block.list_count; i++) {
        if (next->config->block.lists[i].is_followed ||
            strcmp(next->config->block.lists[i].source, fetch->url) != 0)
            continue;
        lists_set_failure(&next->lists[i], fetch->list ? "" : fetch->problem.what);
        if (fetch->list) {
            blocklist_release(next->lists[i].list);
            next->lists[i].list = blocklist_hold(fetch->list);
        }
    }
}

static void put_in_service(struct fetcher *fetcher, const struct fetch *fetch)
{
    struct buffer text = {0};
    publisher_publish(fetcher->publisher, fetch->next, NULL);
    if (!fetch->list)
        return;
    lists_describe(fetch->list, &text);
    log_info("fetched %s: %s", fetch->shown_url, buffer_text(&text));
    buffer_free(&text);
}

static void conclude(struct job *job)
{
    struct fetch *fetch = CONTAINER_OF(job, struct fetch, job);
    struct fetcher *fetcher = fetch->fetcher;
    if (fetch->next)
        put_in_service(fetcher, fetch);
    struct backoff *backoff =
        publisher_is_stopping(fetcher->publisher) ? NULL : backoff_of(fetcher, fetch->url);
    if (backoff && fetch->next && fetch->list) {
        backoff->wait_ms = 0;
    } else if (backoff) {
        backoff->wait_ms =
            MIN_OF(MAX_OF(backoff->wait_ms * 2, (uint64_t)FIRST_RETRY_MS), (uint64_t)LAST_RETRY_MS);
        backoff->next_try_ms = clock_milliseconds() + backoff->wait_ms;
        log_warning("cannot fetch %s: %s; any earlier copy stays in use, and the next try is in %s",
                    fetch->shown_url, fetch->problem.what,
                    duration_text(backoff->wait_ms / 1000).text);
    }
    blocklist_release(fetch->list);
    config_release(fetch->config);
    free(fetch);
    fetcher->fetch = NULL;
    fetcher_start_due(fetcher);
}

static void join(struct fetch *fetch)
{
    if (!fetch->joined)
        pthread_join(fetch->thread, NULL);
    fetch->joined = true;
}

static void take_result(void *context, struct list *item)
{
    struct fetcher *fetcher = context;
    struct fetch *fetch = CONTAINER_OF(item, struct fetch, link);
    join(fetch);
    publisher_add_job(fetcher->publisher, &fetch->job);
}

static bool is_due(struct fetcher *fetcher, const char *source, const struct blocklist *list)
{
    int64_t age =
        list ? (int64_t)time(NULL) - list->stamp.modified_ns / 1000000000 : REFRESH_SECONDS;
    const struct backoff *backoff =
        block_is_url(source) && (age >= REFRESH_SECONDS || age < -REFRESH_SECONDS)
            ? backoff_of(fetcher, source)
            : NULL;
    return backoff && backoff->next_try_ms <= clock_milliseconds();
}

void fetcher_start_due(struct fetcher *fetcher)
{
    const struct snapshot *snapshot = publisher_current(fetcher->publisher);
    for (size_t i = 0; !fetcher->fetch && !publisher_is_stopping(fetcher->publisher) &&
                       i < snapshot->config->block.list_count;
         i++) {
        const char *source = snapshot->config->block.lists[i].source;
        struct fetch *fetch = !snapshot->config->block.lists[i].is_followed &&
                                      is_due(fetcher, source, snapshot->lists[i].list)
                                  ? malloc(sizeof *fetch)
                                  : NULL;
        if (!fetch)
            continue;
        *fetch = (struct fetch){.job = {.run = build, .finish = conclude},
                                .fetcher = fetcher,
                                .config = config_hold(snapshot->config),
                                .url = source,
                                .shown_url = snapshot->config->block.lists[i].shown};
        if (thread_start(&fetch->thread, "hearth-fetch", run, fetch)) {
            fetcher->fetch = fetch;
        } else {
            config_release(fetch->config);
            free(fetch);
        }
    }
}

struct fetcher *fetcher_new(struct event_base *base, struct publisher *publisher)
{
    struct fetcher *fetcher = malloc(sizeof *fetcher);
    if (!fetcher)
        return NULL;
    *fetcher =
        (struct fetcher){.publisher = publisher,
                         .fetched = {.capacity = 1, .deliver = take_result, .context = fetcher}};
    if (mailbox_open(&fetcher->fetched, base))
        return fetcher;
    fetcher_free(fetcher);
    return NULL;
}

void fetcher_free(struct fetcher *fetcher)
{
    if (!fetcher)
        return;
    if (fetcher->fetch) {
        fetcher->fetch->cancelled = true;
        join(fetcher->fetch);
    }
    mailbox_close(&fetcher->fetched);
    buffer_free(&fetcher->backoffs);
    free(fetcher);
}
