#include "serve/route.h"

struct address route_address(const struct route *route)
{
    return route->tcp ? *tcp_client_address(route->tcp) : address_from_socket(&route->peer.address);
}

struct route route_hold(const struct route *route)
{
    if (route->tcp)
        tcp_hold(route->tcp);
    return *route;
}

void route_release(struct route *route)
{
    if (route->tcp)
        tcp_release(route->tcp);
}
