#include "discovery/watch.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/hash.h"
#include "discovery/listings.h"
#include "http/download.h"
#include "os/clock.h"
#include "os/thread.h"

enum {
    STEP_MS = 200,   /* how soon it stops, and how long it gathers events for one listing */
    RETRY_MS = 2000, /* also how often Traefik, which has no events, is asked */
    /* Docker may send an event before its list shows the change, and a stream may die in silence.
     */
    CONFIRM_MS = 1000,
    RELIST_MS = 30000,
    ROUTERS_A_PAGE = 100,
    MAX_PAGES = 1000,
};

/* Health checks make events all the time, so only those that bring or take a name are asked for.
 * With no version in the path, the daemon speaks its own. */
static const char events_path[] =
    "/events?filters=%7B%22event%22%3A%5B%22start%22%2C%22die%22%2C%22died%22%2C%22destroy%22%2C"
    "%22rename%22%2C%22connect%22%2C%22disconnect%22%5D%7D";

struct watch {
    pthread_t thread;
    atomic_bool is_stopping;
    enum hosts_kind kind;
    bool is_proxied;
    const char *url, *unix_socket;
    uint8_t zone[NAME_SIZE];
    struct arena arena;
    uint64_t digest; /* of the last news */
    size_t count;    /* of the names in the last listing */

    pthread_mutex_t lock;
    bool has_news;
    struct watch_news news;
};

static void post(struct watch *watch, struct watch_news *news)
{
    uint64_t digest =
        hash_more(news->found.skipped, news->found.leases.data, news->found.leases.size);
    /* A failure's words may hold the time that it took, so only its start counts. */
    digest =
        hash_more(digest + news->has_names, news->failure.what, strnlen(news->failure.what, 24));
    if (digest != watch->digest && !watch->is_stopping) {
        pthread_mutex_lock(&watch->lock);
        struct found old = watch->news.found;
        if (news->has_names) {
            watch->news = *news;
            news->found = old;
        }
        watch->news.failure = news->failure;
        watch->has_news = true;
        pthread_mutex_unlock(&watch->lock);
    }
    watch->digest = digest;
    buffer_free(&news->found.leases);
}

static struct download request_for(const struct watch *watch, struct buffer *url)
{
    return (struct download){.url = buffer_text(url),
                             .unix_socket = watch->unix_socket,
                             .is_local = true,
                             .limit = LIMIT_LISTING_BYTES,
                             .cancelled = &watch->is_stopping};
}

static void explain_socket(const struct watch *watch, struct problem *problem)
{
    if (watch->unix_socket && access(watch->unix_socket, R_OK | W_OK))
        problem_describe(problem, "%s%s", strerror(errno),
                         errno == EACCES ? "; use a read-only socket proxy, as the manual shows"
                                         : "");
}

static void list_containers(struct watch *watch, const struct problem *of_events)
{
    struct watch_news news = {.found = {.zone = watch->zone, .is_proxied = watch->is_proxied}};
    struct buffer url = {0};
    buffer_printf(&url, "%s/containers/json", watch->url);
    struct download list = request_for(watch, &url);
    news.has_names =
        download_run(&list, &news.failure) &&
        listings_read_containers((struct text){buffer_text(&list.content), list.content.size},
                                 &news.found, &news.failure) &&
        found_finish(&news.found, &news.failure);
    if (!news.has_names)
        explain_socket(watch, &news.failure);
    else if (of_events)
        problem_describe(&news.failure,
                         "its events cannot be followed, so names come up to 2 s late: %.200s",
                         of_events->what);
    post(watch, &news);
    buffer_free(&list.content);
    buffer_free(&url);
}

/* The stream is opened before the first listing, so that no change falls between the two. What an
 * event says is not needed. */
static void follow_containers(struct watch *watch)
{
    struct buffer url = {0};
    struct problem problem;
    buffer_printf(&url, "%s%s", watch->url, events_path);
    struct download events = request_for(watch, &url);
    uint64_t due = clock_milliseconds() + STEP_MS;
    bool has_listed = false;
    bool is_new = true;
    events.is_endless = true;
    download_begin(&events);
    for (int wait = STEP_MS; download_wait(&events, wait);) {
        uint64_t now = clock_milliseconds();
        if (events.content.size) {
            due = MIN_OF(due, now + STEP_MS);
            is_new = true;
        }
        events.content.size = 0;
        if (now >= due) {
            bool is_held_back = has_listed && !events.has_head;
            problem_describe(&problem, "a proxy holds them back; turn its buffering off");
            list_containers(watch, is_held_back ? &problem : NULL);
            now = clock_milliseconds();
            due = now + (is_new ? CONFIRM_MS : is_held_back ? RETRY_MS : RELIST_MS);
            has_listed = true;
            is_new = false;
        }
        wait = (int)MIN_OF(due - now, (uint64_t)STEP_MS);
    }
    /* A proxy closes a stream that has been idle for long, which is no failure. */
    bool has_failed = !download_end(&events, &problem) && !has_listed;
    if (!watch->is_stopping)
        list_containers(watch, has_failed ? &problem : NULL);
    buffer_free(&events.content);
    buffer_free(&url);
}

/* The last page names the first as its next. */
static bool list_pages(const struct watch *watch, const char *protocol, struct watch_news *news)
{
    bool is_read = true;
    for (uint64_t page = 1, last = 0; is_read && page > last;) {
        struct buffer url = {0};
        buffer_printf(&url, "%s/api/%s/routers?per_page=%d&page=%" PRIu64, watch->url, protocol,
                      ROUTERS_A_PAGE, page);
        struct download list = request_for(watch, &url);
        is_read =
            (page <= MAX_PAGES ||
             problem_set(&news->failure,
                         "it has over 1,000 pages of routers, which is the limit")) &&
            download_run(&list, &news->failure) &&
            listings_read_routers((struct text){buffer_text(&list.content), list.content.size},
                                  &news->found, &news->failure);
        last = page;
        page = list.next_page;
        buffer_free(&list.content);
        buffer_free(&url);
    }
    return is_read;
}

/* A Traefik that has just started lists only some of its routers, so a loss counts the second time.
 */
static void list_routers(struct watch *watch)
{
    struct watch_news news = {.found = {.zone = watch->zone, .is_proxied = true}};
    news.has_names = list_pages(watch, "http", &news) && list_pages(watch, "tcp", &news) &&
                     found_finish(&news.found, &news.failure);
    size_t count = BUFFER_COUNT(&news.found.leases, struct lease);
    bool is_doubtful = news.has_names && (count < watch->count || (!count && !watch->digest));
    watch->digest += is_doubtful;
    watch->count = news.has_names ? count : watch->count;
    if (is_doubtful)
        buffer_free(&news.found.leases);
    else
        post(watch, &news);
}

static void *run(void *context)
{
    struct watch *watch = context;
    while (!watch->is_stopping) {
        uint64_t next = clock_milliseconds() + RETRY_MS;
        (watch->kind == HOSTS_DOCKER ? follow_containers : list_routers)(watch);
        while (!watch->is_stopping && clock_milliseconds() < next)
            nanosleep(&(struct timespec){.tv_nsec = STEP_MS * 1000000L}, NULL);
    }
    return NULL;
}

struct watch *watch_start(const struct hosts_setting *setting)
{
    struct watch *watch = malloc(sizeof *watch);
    if (!watch)
        return NULL;
    *watch = (struct watch){.kind = setting->kind,
                            .is_proxied = setting->address_count,
                            .lock = PTHREAD_MUTEX_INITIALIZER};
    const char *place = setting->url ? setting->url : setting->path;
    const char *copy = arena_copy_text(&watch->arena, place, strlen(place));
    watch->url = setting->url ? copy : "http://localhost";
    watch->unix_socket = setting->url ? NULL : copy;
    name_copy(watch->zone, setting->zone);
    if (copy && thread_start(&watch->thread, "hearth-hosts", run, watch))
        return watch;
    arena_free(&watch->arena);
    free(watch);
    return NULL;
}

void watch_stop(struct watch *watch)
{
    if (!watch)
        return;
    watch->is_stopping = true;
    pthread_join(watch->thread, NULL);
    buffer_free(&watch->news.found.leases);
    arena_free(&watch->arena);
    free(watch);
}

bool watch_take(struct watch *watch, struct watch_news *news)
{
    pthread_mutex_lock(&watch->lock);
    bool has_news = watch->has_news;
    *news = watch->news;
    watch->news = (struct watch_news){0};
    watch->has_news = false;
    pthread_mutex_unlock(&watch->lock);
    return has_news;
}
