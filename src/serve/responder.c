#include "serve/responder.h"

#include <stdlib.h>
#include <time.h>

#include "answer/answer.h"
#include "answer/cookies.h"
#include "dns/writer.h"
#include "os/clock.h"

struct responder {
    struct counters *counters;
    struct query_log *query_log;
    struct list sockets;
    uint8_t wire[MESSAGE_MAX_SIZE];
};

struct responder *responder_new(struct stats *stats, struct query_log *query_log)
{
    struct responder *responder = malloc(sizeof *responder);
    if (responder) {
        responder->counters = stats_loop_counters(stats);
        responder->query_log = query_log;
        list_init(&responder->sockets);
    }
    return responder;
}

void responder_free(struct responder *responder)
{
    free(responder);
}

void responder_add_socket(struct responder *responder, struct udp_socket *socket)
{
    list_append(&responder->sockets, &socket->link);
}

uint8_t *responder_buffer(struct responder *responder)
{
    return responder->wire;
}

void responder_send(struct responder *responder, const struct route *route, const uint8_t *wire,
                    size_t size)
{
    if (route->doh) {
        doh_send(route->doh, wire, size);
        return;
    }
    if (route->tcp) {
        tcp_send(route->tcp, wire, size);
        return;
    }
    for (struct list *link = responder->sockets.next; link != &responder->sockets;
         link = link->next) {
        const struct udp_socket *socket = CONTAINER_OF(link, struct udp_socket, link);
        if (socket->number == route->socket)
            udp_send(socket->fd, &route->peer, wire, size);
    }
}

void responder_reply(struct responder *responder, const struct route *route,
                     const struct answered *answered)
{
    /* A query that has waited was read again, and so has lost its cookie. */
    struct query with_cookie = *answered->query;
    const struct query *query = &with_cookie;
    if (!query->has_cookie)
        cookies_verify_client(answered->context, &with_cookie);
    enum transport transport = route_transport(route);
    with_cookie.wants_padding =
        transport >= TRANSPORT_TLS &&
        edns_find_option(&query->edns, EDNS_OPTION_PADDING, &(struct rdata){0});
    size_t limit = transport == TRANSPORT_UDP ? answer_udp_limit(query) : MESSAGE_MAX_SIZE;
    size_t room = answered->tsig ? tsig_room(answered->tsig) : 0;
    size_t size = reply_write(answered->reply, query, answered->wire, answered->size,
                              responder->wire, MAX_OF(limit, room + QUERY_MAX_SIZE) - room);
    if (answered->tsig)
        size = tsig_sign(answered->tsig, responder->wire, size, (uint64_t)time(NULL));
    counters_add_query(responder->counters, answered->context->source, transport, query,
                       answered->reply);
    uint64_t waited_ns = clock_nanoseconds() - answered->received_ns;
    counters_add_latency(responder->counters, waited_ns, 1);
    query_log_add(responder->query_log, answered->context, query, answered->reply, transport,
                  waited_ns);
    responder_send(responder, route, responder->wire, size);
}
