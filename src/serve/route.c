#include "serve/route.h"

struct address route_address(const struct route *route)
{
    return route->doh   ? route->doh->client
           : route->tcp ? *tcp_client_address(route->tcp)
                        : address_from_socket(&route->peer.address);
}

enum transport route_transport(const struct route *route)
{
    return route->doh                     ? TRANSPORT_HTTPS
           : !route->tcp                  ? TRANSPORT_UDP
           : tcp_is_encrypted(route->tcp) ? TRANSPORT_TLS
                                          : TRANSPORT_TCP;
}

struct route route_hold(const struct route *route)
{
    if (route->tcp)
        tcp_hold(route->tcp);
    if (route->doh)
        route->doh->holds++;
    return *route;
}

void route_release(struct route *route)
{
    if (route->tcp)
        tcp_release(route->tcp);
    if (route->doh)
        doh_release(route->doh);
}
