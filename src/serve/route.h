/* The way back to a client, for a reply from the event loop. A held route keeps its connection
 * open. */
#pragma once

#include "net/tcp.h"
#include "net/udp.h"
#include "serve/doh.h"
#include "upstream/settings.h"

struct route {
    struct tcp_client *tcp; /* with neither this nor `doh`, it came over UDP */
    struct doh_request *doh;
    uint64_t socket; /* the number that the responder knows its UDP socket by */
    struct udp_peer peer;
};

struct address route_address(const struct route *route);
enum transport route_transport(const struct route *route);
/* A copy that stays valid until it is released. */
struct route route_hold(const struct route *route);
void route_release(struct route *route);
