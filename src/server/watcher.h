/* Notices when files have been saved: in place, by a rename, or by swapping a link. Looking up the
 * paths may wait for a disk, so the writer thread names them and the event loop listens. It owns
 * the inotify descriptor. For use inside server/. */
#pragma once

#include <event2/event.h>
#include <stdbool.h>

struct watcher;

/* `changed` is called once the writing has ended. NULL when memory runs out. */
struct watcher *watcher_new(struct event_base *base, void (*changed)(void *context), void *context);
void watcher_free(struct watcher *watcher);

/* Starts a new list of paths, or with `enabled` false ends the watching. False if there is to be
 * no list; a failure is logged. */
bool watcher_begin(struct watcher *watcher, bool enabled);
/* A file, or a folder of zone files. It need not exist yet. NULL adds nothing. */
void watcher_add(struct watcher *watcher, const char *path);
void watcher_commit(struct watcher *watcher);

/* On the event loop, once the job that named the paths has run. */
void watcher_listen(struct watcher *watcher);
