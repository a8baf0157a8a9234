#include "net/tcp.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/limits.h"
#include "dns/protocol.h"
#include "net/frame.h"

struct tcp_client {
    struct tcp_service *service;
    struct list link;
    struct address address;
    struct bufferevent *stream; /* NULL once closed */
    struct event *timer;
    size_t holds;
    struct tcp_producer producer;
    bool hung_up; /* it sends no more, but may still be reading */
};

static void end_stream(struct tcp_client *client)
{
    if (client->producer.next)
        client->producer.end(client->producer.context);
    client->producer.next = NULL;
}

static void close_client(struct tcp_client *client)
{
    end_stream(client);
    if (client->stream)
        bufferevent_free(client->stream);
    if (client->timer)
        event_free(client->timer);
    client->stream = NULL;
    list_remove(&client->link);
    client->service->count--;
    if (!client->holds)
        free(client);
}

/* Only a whole message counts, or a byte now and then would hold a connection for ever. */
static void note_activity(struct tcp_client *client)
{
    event_add(client->timer, &(struct timeval){.tv_sec = LIMIT_TCP_IDLE_SECONDS});
    list_remove(&client->link);
    list_append(&client->service->clients, &client->link);
}

static size_t backlog(const struct tcp_client *client)
{
    return evbuffer_get_length(bufferevent_get_output(client->stream));
}

static bool has_room(const struct tcp_client *client)
{
    return !client->producer.next && client->holds < LIMIT_TCP_PIPELINE &&
           backlog(client) < LIMIT_TCP_BACKLOG_BYTES;
}

/* True if it made progress. */
static bool produce(struct tcp_client *client)
{
    bool produced = false;
    for (size_t size; client->producer.next && backlog(client) < LIMIT_TCP_BACKLOG_BYTES;
         produced = true) {
        const uint8_t *wire = client->producer.next(client->producer.context, &size);
        if (wire && frame_write(client->stream, wire, size))
            continue;
        /* With a message missing, the client must not be left waiting for the rest. */
        client->hung_up |= wire != NULL;
        end_stream(client);
    }
    return produced;
}

static void serve(struct bufferevent *stream, void *context)
{
    struct tcp_client *client = context;
    bool served = produce(client);
    size_t size;
    for (const uint8_t *wire; has_room(client) && (wire = frame_peek(stream, &size));
         served = true) {
        if (size < HEADER_SIZE) {
            client->hung_up = true;
            frame_drop(stream, evbuffer_get_length(bufferevent_get_input(stream)));
            break;
        }
        client->service->on_message(client->service->context, client, wire, size);
        frame_drop(stream, size);
        produce(client);
    }
    if (served)
        note_activity(client);
    bool wanted = has_room(client) && !client->hung_up;
    if (client->hung_up && !client->holds && !backlog(client))
        close_client(client);
    else if (!wanted)
        bufferevent_disable(stream, EV_READ);
    else if (!(bufferevent_get_enabled(stream) & EV_READ))
        bufferevent_enable(stream, EV_READ);
}

static void on_event(struct bufferevent *stream, short what, void *context)
{
    struct tcp_client *client = context;
    client->hung_up = true;
    if (what == (BEV_EVENT_EOF | BEV_EVENT_READING))
        serve(stream, client);
    else
        close_client(client);
}

static void on_idle(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct tcp_client *client = context;
    if (client->holds)
        note_activity(client);
    else
        close_client(client);
}

void tcp_accept(void *context, int fd, const union socket_address *peer)
{
    struct tcp_service *service = context;
    if (service->count == LIMIT_TCP_CLIENTS)
        close_client(CONTAINER_OF(service->clients.next, struct tcp_client, link));
    struct tcp_client *client = malloc(sizeof *client);
    struct bufferevent *stream =
        client ? bufferevent_socket_new(service->base, fd, BEV_OPT_CLOSE_ON_FREE) : NULL;
    if (!stream) {
        free(client);
        close(fd);
        return;
    }
    *client = (struct tcp_client){.service = service,
                                  .address = address_from_socket(peer),
                                  .stream = stream,
                                  .timer = evtimer_new(service->base, on_idle, client)};
    list_append(&service->clients, &client->link);
    service->count++;
    bufferevent_setcb(stream, serve, serve, on_event, client);
    if (client->timer && bufferevent_enable(stream, EV_READ) == 0)
        note_activity(client);
    else
        close_client(client);
}

void tcp_close_all(struct tcp_service *service)
{
    while (service->count)
        close_client(CONTAINER_OF(list_pop(&service->clients), struct tcp_client, link));
}

const struct address *tcp_client_address(const struct tcp_client *client)
{
    return &client->address;
}

void tcp_send(struct tcp_client *client, const uint8_t *wire, size_t size)
{
    if (client->stream)
        frame_write(client->stream, wire, size);
}

void tcp_stream(struct tcp_client *client, struct tcp_producer producer)
{
    client->producer = producer;
}

void tcp_hold(struct tcp_client *client)
{
    client->holds++;
}

void tcp_release(struct tcp_client *client)
{
    /* The reply that was just queued wakes `serve` once it is written. */
    if (!--client->holds && !client->stream)
        free(client);
    else if (client->stream)
        note_activity(client);
}
