/* Talks to one server, and waits for it: for the commands and for the threads of transfers, never
 * for the event loop. The caller owns the link's socket. */
#pragma once

#include <stdatomic.h>

#include "base/address.h"
#include "base/problem.h"
#include "dns/protocol.h"

struct client_link {
    int fd; /* connected, or -1 with errno set */
    bool is_stream;
    uint64_t deadline;            /* clock milliseconds */
    const atomic_bool *cancelled; /* optional */
};

/* These set errno when they fail. */
bool client_send(const struct client_link *link, const uint8_t *wire, size_t size);
bool client_receive(const struct client_link *link, uint8_t wire[MESSAGE_MAX_SIZE], size_t *size);

struct client_exchange {
    struct address server;
    bool over_tcp;
    const uint8_t *query;
    size_t query_size;
    int timeout_ms;
    size_t reply_size;
    uint8_t reply[MESSAGE_MAX_SIZE];
};

/* Whatever has another ID or question is not the reply, and the wait goes on. */
bool client_ask(struct client_exchange *exchange, struct problem *problem);
/* Adds the name servers of a resolv.conf to an array of struct address. */
void client_find_servers(const char *path, uint16_t port, struct buffer *servers);
