#include "server/watcher.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/index.h"
#include "os/file.h"
#include "os/log.h"
#include "zonefile/file_name.h"

enum {
    QUIET_MS = 100,       /* an editor's steps come closer together than this */
    OPEN_FILE_MS = 30000, /* a writer that never closes its file is not waited for beyond this */
    MAX_LINKS = 40,
    MAX_WRITERS = 64,
    ENTRY_EVENTS = IN_CREATE | IN_DELETE | IN_MOVED_FROM | IN_MOVED_TO,
    CONTENT_EVENTS = IN_MODIFY | IN_CLOSE_WRITE | IN_ATTRIB,
};

/* Stands in place of a file name, for every zone file of the folder. */
static const char any_zone[] = "/";

struct watcher {
    int fd;
    struct event *readable, *settled;
    void (*changed)(void *context);
    void *context;
    pthread_mutex_t lock; /* for `wanted` */
    struct index wanted;  /* hashes of watch and name; a false match only costs a reload */
    struct index next_wanted;
    bool enabled;
    uint32_t writers[MAX_WRITERS];
    size_t writer_count;
    bool warned;
};

static uint32_t key_of(int watch, const char *name)
{
    return (uint32_t)hash_more((uint64_t)watch, name, strlen(name));
}

static bool is_wanted(const struct index *wanted, int watch, const char *name)
{
    struct index_search search = index_search(wanted, key_of(watch, name));
    return index_next(wanted, &search);
}

static void note_writer(struct watcher *watcher, const struct inotify_event *event,
                        const char *name)
{
    uint32_t key = key_of(event->wd, name);
    size_t i = 0;
    while (i < watcher->writer_count && watcher->writers[i] != key)
        i++;
    if (i == watcher->writer_count && event->mask & IN_MODIFY && i < MAX_WRITERS)
        watcher->writers[watcher->writer_count++] = key;
    else if (i < watcher->writer_count && !(event->mask & (IN_MODIFY | IN_ATTRIB)))
        watcher->writers[i] = watcher->writers[--watcher->writer_count];
}

/* A name with a final dot is the folder of a split zone. */
static bool may_change_zones(const char *name)
{
    return file_name_is_zone(name) ||
           (!file_name_is_leftover(name) &&
            (text_ends_with(text_of(name), ".") || text_starts_with(text_of(name), "named.conf")));
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct watcher *watcher = context;
    alignas(struct inotify_event) char events[4096];
    ssize_t size = read(fd, events, sizeof events);
    bool changed = false;
    pthread_mutex_lock(&watcher->lock);
    for (ssize_t at = 0; at < size;) {
        const struct inotify_event *event = (const void *)(events + at);
        const char *name = event->len ? event->name : "";
        at += (ssize_t)(sizeof *event + event->len);
        if (event->mask & IN_Q_OVERFLOW || is_wanted(&watcher->wanted, event->wd, name) ||
            (is_wanted(&watcher->wanted, event->wd, any_zone) && may_change_zones(name))) {
            note_writer(watcher, event, name);
            changed = true;
        }
    }
    pthread_mutex_unlock(&watcher->lock);
    int wait = watcher->writer_count ? OPEN_FILE_MS : QUIET_MS;
    if (changed)
        event_add(watcher->settled,
                  &(struct timeval){wait / 1000, (suseconds_t)(wait % 1000) * 1000});
}

static void on_settled(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct watcher *watcher = context;
    watcher->writer_count = 0;
    watcher->changed(watcher->context);
}

struct watcher *watcher_new(struct event_base *base, void (*changed)(void *context), void *context)
{
    struct watcher *watcher = malloc(sizeof *watcher);
    if (!watcher)
        return NULL;
    *watcher = (struct watcher){.fd = -1,
                                .settled = evtimer_new(base, on_settled, watcher),
                                .changed = changed,
                                .context = context,
                                .lock = PTHREAD_MUTEX_INITIALIZER};
    if (watcher->settled)
        return watcher;
    free(watcher);
    return NULL;
}

static void stop_listening(struct watcher *watcher)
{
    if (watcher->readable)
        event_free(watcher->readable);
    event_del(watcher->settled);
    if (watcher->fd >= 0)
        close(watcher->fd);
    watcher->readable = NULL;
    watcher->fd = -1;
    index_free(&watcher->wanted);
}

void watcher_free(struct watcher *watcher)
{
    if (!watcher)
        return;
    stop_listening(watcher);
    event_free(watcher->settled);
    free(watcher);
}

static void warn_of_failure(void)
{
    log_warning("cannot watch the files: %s; send SIGHUP after an edit", strerror(errno));
}

void watcher_listen(struct watcher *watcher)
{
    if (!watcher->enabled) {
        stop_listening(watcher);
        return;
    }
    if (!watcher->readable)
        watcher->readable = event_new(event_get_base(watcher->settled), watcher->fd,
                                      EV_READ | EV_PERSIST, on_readable, watcher);
    if (!watcher->readable || event_add(watcher->readable, NULL))
        warn_of_failure();
}

bool watcher_begin(struct watcher *watcher, bool enabled)
{
    if (enabled && watcher->fd < 0 && (watcher->fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC)) < 0)
        warn_of_failure();
    watcher->enabled = enabled && watcher->fd >= 0;
    return watcher->enabled;
}

void watcher_commit(struct watcher *watcher)
{
    pthread_mutex_lock(&watcher->lock);
    index_free(&watcher->wanted);
    watcher->wanted = watcher->next_wanted;
    pthread_mutex_unlock(&watcher->lock);
    watcher->next_wanted = (struct index){0};
}

static void want(struct watcher *watcher, const char *path, const char *name, uint32_t events)
{
    int watch = inotify_add_watch(watcher->fd, path, events | IN_MASK_ADD);
    if (watch >= 0 && !is_wanted(&watcher->next_wanted, watch, name))
        index_add(&watcher->next_wanted, key_of(watch, name), 0);
    if (watch < 0 && errno == ENOSPC && !watcher->warned) {
        watcher->warned = true;
        log_warning(
            "cannot watch %s: raise fs.inotify.max_user_watches, or send SIGHUP after an edit",
            path);
    }
}

/* Any step of a path may be replaced, and a link's target is a path of its own. */
static void add_steps(struct watcher *watcher, const char *path, bool leads_to_content,
                      int *links_left)
{
    char folder[PATH_MAX];
    char step[PATH_MAX];
    char target[PATH_MAX];
    for (size_t start = 0, end; path[start += strspn(path + start, "/")]; start = end) {
        end = start + strcspn(path + start, "/");
        snprintf(folder, sizeof folder, "%.*s", start ? (int)start : 2, start ? path : "./");
        snprintf(step, sizeof step, "%.*s", (int)end, path);
        bool is_last = leads_to_content && !path[end];
        want(watcher, folder, path_base_name(step), ENTRY_EVENTS | (is_last ? CONTENT_EVENTS : 0));
        ssize_t length = readlink(step, target, sizeof target);
        if (length > 0 && (*links_left)-- > 0 &&
            snprintf(step, sizeof step, "%s%.*s", target[0] == '/' ? "" : folder, (int)length,
                     target) < (int)sizeof step)
            add_steps(watcher, step, is_last, links_left);
    }
}

void watcher_add(struct watcher *watcher, const char *path)
{
    if (!path)
        return;
    add_steps(watcher, path, true, &(int){MAX_LINKS});
    /* A file that is mounted on its own, as in a container, raises no event on its folder. */
    if (file_is_folder(path))
        want(watcher, path, any_zone, ENTRY_EVENTS | CONTENT_EVENTS);
    else
        want(watcher, path, "", IN_MODIFY | IN_CLOSE_WRITE);
}
