/* The way back to a client, for a reply from the event loop. A held route keeps its TCP connection
 * open. */
#pragma once

#include "net/tcp.h"
#include "net/udp.h"

struct route {
    struct tcp_client *tcp; /* NULL: it came over UDP */
    uint64_t socket;        /* the number that the responder knows its UDP socket by */
    struct udp_peer peer;
};

struct address route_address(const struct route *route);
/* A copy that stays valid until it is released. */
struct route route_hold(const struct route *route);
void route_release(struct route *route);
