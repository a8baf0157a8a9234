/* Notices when files have been saved: in place, by a rename, or by swapping a link. */
#pragma once

#include <event2/event.h>

struct watcher;

/* `changed` is called once the writing has ended. NULL, with errno set, if it cannot be had. */
struct watcher *watcher_new(struct event_base *base, void (*changed)(void *context), void *context);
void watcher_free(struct watcher *watcher);
void watcher_clear(struct watcher *watcher);
/* A file, or a folder of zone files. It need not exist yet. NULL adds nothing. */
void watcher_add(struct watcher *watcher, const char *path);
