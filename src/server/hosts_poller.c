#include "server/hosts_poller.h"

#include <stdlib.h>

enum { POLL_MICROSECONDS = 500000 };

struct hosts_poller {
    struct publisher *publisher;
    struct event *timer;
    struct job job;
    bool is_polling;
    struct snapshot *next; /* from the job; NULL if nothing has changed */
};

static void poll_sources(struct job *job)
{
    struct hosts_poller *poller = CONTAINER_OF(job, struct hosts_poller, job);
    poller->next = composer_poll_hosts(publisher_composer(poller->publisher),
                                       publisher_current(poller->publisher));
}

static void publish(struct job *job)
{
    struct hosts_poller *poller = CONTAINER_OF(job, struct hosts_poller, job);
    if (poller->next)
        publisher_publish(poller->publisher, poller->next, NULL);
    poller->next = NULL;
    poller->is_polling = false;
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct hosts_poller *poller = context;
    if (poller->is_polling)
        return;
    poller->is_polling = true;
    publisher_add_job(poller->publisher, &poller->job);
}

struct hosts_poller *hosts_poller_new(struct event_base *base, struct publisher *publisher)
{
    struct hosts_poller *poller = malloc(sizeof *poller);
    if (!poller)
        return NULL;
    *poller = (struct hosts_poller){.publisher = publisher,
                                    .timer = event_new(base, -1, EV_PERSIST, on_timer, poller),
                                    .job = {.run = poll_sources, .finish = publish}};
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
