#include "server/route.h"

#include <time.h>

#include "server/listener.h"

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

void route_reply(struct server *server, const struct route *route, const struct answered *answered)
{
    /* A query that has waited was read again, and so has lost its cookie. */
    struct query with_cookie = *answered->query;
    const struct query *query = &with_cookie;
    if (!query->has_cookie)
        guard_trusts(server->guard, answered->occasion, &with_cookie);
    size_t limit = route->tcp ? MESSAGE_MAX_SIZE : answer_udp_limit(query);
    size_t room = answered->tsig ? tsig_room(answered->tsig) : 0;
    size_t size = reply_write(answered->reply, query, answered->wire, answered->size,
                              server->reply_wire, MAX_OF(limit, room + QUERY_MAX_SIZE) - room);
    if (answered->tsig)
        size = tsig_sign(answered->tsig, server->reply_wire, size, (uint64_t)time(NULL));
    counters_add_query(&server->stats.own, answered->occasion->source, query, answered->reply);
    counters_add_latency(&server->stats.own, clock_nanoseconds() - answered->received, 1);
    if (answered->occasion->snapshot->config->log_queries)
        query_log_add(&server->top, answered->occasion, query, answered->reply);
    if (route->tcp)
        tcp_send(route->tcp, server->reply_wire, size);
    else
        listener_send(server, route->listener, &route->peer, server->reply_wire, size);
}
