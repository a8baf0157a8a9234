/* The running server. UDP workers answer from zones and the cache; one event loop does all the
 * rest; the writer thread does what needs the disk. docs/architecture.md tells the whole. */
#pragma once

#include "config/config.h"
#include "net/control.h"
#include "net/job_queue.h"
#include "net/mailbox.h"
#include "net/tcp.h"
#include "net/upstream.h"
#include "os/clock.h"
#include "server/backups.h"
#include "server/guard.h"
#include "server/query_log.h"
#include "server/queue.h"
#include "server/snapshot.h"
#include "server/stats.h"
#include "xfer/notifier.h"

struct server {
    /* Workers read these, inside an epoch. */
    _Atomic(struct snapshot *) snapshot;
    _Atomic(struct link_prefixes *) links;
    struct cache cache;
    struct epoch epoch;
    _Atomic uint64_t paused_until; /* blocking is, in clock nanoseconds */
    struct leaders top;
    struct guard *guard;
    struct mailbox handed_over;      /* of struct request */
    atomic_uint handed_over_by[256]; /* how many of them, by a hash of the client */

    /* The event loop's own. */
    const struct config_flags *flags;
    struct event_base *base;
    struct event *signals[3], *tick;
    struct upstream_driver upstream;
    struct tcp_service tcp;
    struct list listeners;
    uint64_t listeners_opened;
    bool awaits_address;
    struct queue queue;
    uint8_t *reply_wire;
    atomic_bool stopping;
    struct stats stats;
    struct control control;
    struct list explanations;
    struct http *http;
    struct address http_address;

    struct notifier notifier;
    struct buffer histories;
    size_t transfer_count;
    struct list secondaries;
    struct mailbox pulled;
    uint64_t refusals_logged;
    struct fetch *fetch; /* under way */
    struct mailbox fetched;
    struct buffer setbacks;
    struct event *hosts_timer;
    struct hosts_poll *hosts_poll; /* under way */

    struct stores stores;
    struct job_queue jobs;
    struct backups backups;
    struct job backup_job;
    bool is_backing_up, has_backed_up;
    struct reload *reload; /* under way */
    bool reload_again;
    struct buffer reload_callers; /* of struct waiting_caller, for the next reload */
    struct watcher *watcher;
};

struct waiting_caller {
    struct control_caller *caller;
};

/* For an answer on the event loop. */
static inline void server_start_occasion(struct server *server, struct occasion *occasion,
                                         struct address client)
{
    *occasion = (struct occasion){.snapshot = server->snapshot,
                                  .links = server->links,
                                  .cache = &server->cache,
                                  .now = clock_nanoseconds(),
                                  .client = client};
    occasion->is_paused = occasion->now < server->paused_until;
}

/* Serves until SIGTERM or SIGINT. False if it could not start. */
bool server_run(const struct config_flags *flags);
