/* Clients over TCP (RFC 7766): pipelined, answered in any order, and bounded in every way. The
 * service owns its clients, and runs on the event loop. */
#pragma once

#include <event2/event.h>

#include "base/address.h"
#include "base/list.h"

struct tcp_client;

struct tcp_service {
    struct event_base *base;
    void (*on_message)(void *context, struct tcp_client *client, const uint8_t *wire, size_t size);
    void *context;
    struct list clients; /* the one idle for longest first */
    size_t count;
};

/* An acceptor_handler, whose context is the service. */
void tcp_accept(void *context, int fd, const union socket_address *peer);
void tcp_close_all(struct tcp_service *service);

const struct address *tcp_client_address(const struct tcp_client *client);
/* Does nothing if the client has gone. */
void tcp_send(struct tcp_client *client, const uint8_t *wire, size_t size);
struct tcp_producer {
    const uint8_t *(*next)(void *context, size_t *size); /* NULL after the last message */
    void (*end)(void *context);                          /* called once, also if the client goes */
    void *context;
};

/* From on_message: sends messages as fast as the client takes them. Its other queries wait. */
void tcp_stream(struct tcp_client *client, struct tcp_producer producer);
/* Keeps the client valid, and its connection open, for a reply that comes later. */
void tcp_hold(struct tcp_client *client);
void tcp_release(struct tcp_client *client);
