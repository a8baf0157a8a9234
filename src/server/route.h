/* The way back to a client, for a reply from the event loop. */
#pragma once

#include "net/udp.h"
#include "server/server.h"
#include "xfer/tsig.h"

struct route {
    struct tcp_client *tcp; /* NULL: it came over UDP */
    uint64_t listener;
    struct udp_peer peer;
};

struct address route_address(const struct route *route);
/* A copy that stays valid until it is released. */
struct route route_hold(const struct route *route);
void route_release(struct route *route);

struct answered {
    const struct occasion *occasion;
    const struct query *query;
    const struct reply *reply;
    const uint8_t *wire; /* of the query */
    size_t size;
    struct tsig *tsig; /* or NULL */
    uint64_t received;
};

/* Writes, signs, sends, counts and logs the reply. */
void route_reply(struct server *server, const struct route *route, const struct answered *answered);
