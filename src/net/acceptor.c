#include "net/acceptor.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum { ACCEPTS_AT_ONCE = 16, REST_MICROSECONDS = 100000 };

struct acceptor {
    int fd;
    struct event *readable, *rested;
    acceptor_handler *handle;
    void *context;
};

static void on_rested(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    event_add(((struct acceptor *)context)->readable, NULL);
}

static void on_readable(evutil_socket_t listening, short what, void *context)
{
    (void)what;
    struct acceptor *acceptor = context;
    for (int i = 0; i < ACCEPTS_AT_ONCE; i++) {
        union socket_address peer = {0};
        socklen_t size = sizeof peer;
        int fd = accept4(listening, &peer.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (fd >= 0) {
            acceptor->handle(acceptor->context, fd, &peer);
            continue;
        }
        /* The connection stays in the queue, and would wake the loop without end. */
        if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
            event_del(acceptor->readable);
            event_add(acceptor->rested, &(struct timeval){.tv_usec = REST_MICROSECONDS});
        }
        return;
    }
}

struct acceptor *acceptor_new(struct event_base *base, int fd, acceptor_handler *handle,
                              void *context)
{
    struct acceptor *acceptor = malloc(sizeof *acceptor);
    if (!acceptor) {
        close(fd);
        return NULL;
    }
    *acceptor =
        (struct acceptor){fd, event_new(base, fd, EV_READ | EV_PERSIST, on_readable, acceptor),
                          evtimer_new(base, on_rested, acceptor), handle, context};
    if (acceptor->readable && acceptor->rested && event_add(acceptor->readable, NULL) == 0)
        return acceptor;
    acceptor_free(acceptor);
    return NULL;
}

void acceptor_free(struct acceptor *acceptor)
{
    if (!acceptor)
        return;
    if (acceptor->readable)
        event_free(acceptor->readable);
    if (acceptor->rested)
        event_free(acceptor->rested);
    close(acceptor->fd);
    free(acceptor);
}
