#include "server/hosts_poller.h"

#include <stdlib.h>

enum { POLL_MICROSECONDS = 500000 };

struct hosts_poller {
    struct publisher *publisher;
    struct event *timer;
    struct refresh poll;
};

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct hosts_poller *poller = context;
    publisher_refresh(poller->publisher, &poller->poll);
}

struct hosts_poller *hosts_poller_new(struct event_base *base, struct publisher *publisher)
{
    struct hosts_poller *poller = malloc(sizeof *poller);
    if (!poller)
        return NULL;
    *poller = (struct hosts_poller){.publisher = publisher,
                                    .timer = event_new(base, -1, EV_PERSIST, on_timer, poller),
                                    .poll.compose = composer_poll_hosts};
    if (poller->timer)
        return poller;
    free(poller);
    return NULL;
}

void hosts_poller_free(struct hosts_poller *poller)
{
    if (poller)
        event_free(poller->timer);
    free(poller);
}

void hosts_poller_configure(struct hosts_poller *poller, const struct snapshot *snapshot)
{
    if (snapshot->config->hosts_count || snapshot->prefixes.size)
        event_add(poller->timer, &(struct timeval){.tv_usec = POLL_MICROSECONDS});
    else
        event_del(poller->timer);
}
