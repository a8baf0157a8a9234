/* One question to one server, waiting for the reply. For the commands, not for the server. */
#pragma once

#include "base/address.h"
#include "base/problem.h"
#include "dns/protocol.h"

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
