/* DNS clients over TCP (RFC 7766) or TLS (RFC 7858): pipelined, answered in any order, and bounded
 * in every way. The service owns its clients, and runs on the event loop. */
#pragma once

#include "net/stream.h"

struct tcp_client;

struct tcp_service {
    struct stream_service streams; /* the context for stream_accept */
    void (*on_message)(void *context, struct tcp_client *client, const uint8_t *wire, size_t size);
    void *context;
};

/* Set `on_message` and `context` first. stream_service_close ends it. */
void tcp_open(struct tcp_service *service, struct event_base *base, bool uses_tls);

bool tcp_is_encrypted(const struct tcp_client *client);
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
