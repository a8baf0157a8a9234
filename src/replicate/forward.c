#include "replicate/forward.h"

#include <stdlib.h>
#include <unistd.h>

#include "net/frame.h"
#include "net/socket.h"

enum { WAIT_SECONDS = 5 };

struct forwarded {
    struct list link;
    struct forwarder *forwarder;
    struct operation *operation;
    struct bufferevent *stream;
};

static struct operation *end(struct forwarded *update)
{
    struct operation *operation = update->operation;
    list_remove(&update->link);
    update->forwarder->count--;
    bufferevent_free(update->stream);
    free(update);
    return operation;
}

static void on_failure(struct bufferevent *stream, short what, void *update)
{
    (void)stream, (void)what;
    operation_refuse(end(update), RCODE_SERVFAIL,
                     "the primary, which takes the updates, does not answer");
}

static void on_readable(struct bufferevent *stream, void *context)
{
    struct forwarded *update = context;
    struct operation *operation = update->operation;
    size_t size;
    const uint8_t *wire = frame_peek(stream, &size);
    if (!wire)
        return;
    if (size < HEADER_SIZE || memcmp(wire, operation->wire, 2) != 0 ||
        (route_transport(&operation->route) == TRANSPORT_UDP && size > LIMIT_EDNS_BYTES)) {
        on_failure(stream, 0, update);
        return;
    }
    responder_send(operation->shared->responder, &operation->route, wire, size);
    operation_free(end(update));
}

void forward_update(struct forwarder *forwarder, struct operation *operation,
                    const struct address *primary)
{
    const struct config *config = operation_snapshot(operation)->config;
    struct forwarded *update =
        forwarder->count < LIMIT_FORWARDED_UPDATES ? malloc(sizeof *update) : NULL;
    int fd = update
                 ? socket_connect_from(primary, SOCK_STREAM, config->listen, config->listen_count)
                 : -1;
    struct bufferevent *stream =
        fd < 0 ? NULL : bufferevent_socket_new(forwarder->base, fd, BEV_OPT_CLOSE_ON_FREE);
    if (!stream) {
        if (fd >= 0)
            close(fd);
        operation_refuse(operation, RCODE_SERVFAIL,
                         update ? "the primary cannot be reached"
                                : "too many updates are waiting for the primary");
        free(update);
        return;
    }
    *update = (struct forwarded){.forwarder = forwarder, .operation = operation, .stream = stream};
    list_append(&forwarder->updates, &update->link);
    forwarder->count++;
    bufferevent_setcb(stream, on_readable, NULL, on_failure, update);
    bufferevent_set_timeouts(stream, &(struct timeval){.tv_sec = WAIT_SECONDS}, NULL);
    if (!frame_write(stream, operation->wire, operation->size) ||
        bufferevent_enable(stream, EV_READ))
        on_failure(stream, 0, update);
}

void forward_close(struct forwarder *forwarder)
{
    while (forwarder->count)
        operation_free(end(CONTAINER_OF(list_pop(&forwarder->updates), struct forwarded, link)));
}
