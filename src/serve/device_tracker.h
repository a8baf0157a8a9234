/* Keeps the environment's table of devices up with the kernel's neighbours and the snapshot, and
 * holds a query back until its device is known. It runs on the event loop, and opens nothing unless
 * the config has a use for devices. */
#pragma once

#include <event2/event.h>

#include "answer/environment.h"

struct device_tracker;

/* The caller's memory. It leaves early with list_remove on `link`. */
struct device_wait {
    struct list link;
    struct address client;
    uint64_t deadline_ms;
    void (*done)(struct device_wait *wait);
};

/* NULL when memory runs out. */
struct device_tracker *device_tracker_new(struct event_base *base, struct environment *environment);
/* No wait may be left. */
void device_tracker_free(struct device_tracker *tracker);
/* After each new snapshot. */
void device_tracker_refresh(struct device_tracker *tracker);
/* Takes `client` and `done`. False if there is nothing to wait for, and `done` is not called. */
bool device_tracker_await(struct device_tracker *tracker, struct device_wait *wait);
