#include "server/request.h"

#include <stdlib.h>
#include <string.h>

#include "dnssec/time_server.h"
#include "os/clock.h"
#include "server/answer.h"
#include "server/listener.h"
#include "server/operation.h"

/* One lookup completes a question, unless a view, a reload or an expiry gets in between. */
enum { LOOKUPS_PER_QUESTION = 5 };

struct part {
    struct request *request;
    struct question question;
    struct lookup *lookup;
    unsigned lookups;
};

struct request {
    struct list link; /* in the mailbox */
    struct server *server;
    struct queue_place place;
    struct route route;
    atomic_uint *share; /* its client's count of what is in the mailbox; or NULL */
    struct tsig *tsig;  /* or NULL */
    uint64_t received;
    uint16_t refresh_type; /* not 0: no query, but a name to fetch again, in `wire` */
    struct part *parts;
    size_t part_count, waiting;
    size_t size;
    uint8_t wire[];
};

static struct request *new_request(struct server *server, const uint8_t *wire, size_t size)
{
    struct request *request = malloc(sizeof *request + size);
    if (!request)
        return NULL;
    *request = (struct request){.server = server, .received = clock_nanoseconds(), .size = size};
    memcpy(request->wire, wire, size);
    return request;
}

static void free_request(struct request *request)
{
    queue_leave(&request->server->queue, &request->place);
    for (size_t i = 0; i < request->part_count; i++)
        lookup_free(request->parts[i].lookup);
    route_release(&request->route);
    free(request->tsig);
    free(request->parts);
    free(request);
}

static void send_and_free(struct request *request, const struct occasion *occasion,
                          const struct query *query, const struct reply *reply)
{
    route_reply(request->server, &request->route,
                &(struct answered){occasion, query, reply, request->wire, request->size,
                                   request->tsig, request->received});
    free_request(request);
}

static void fail_request(struct request *request, const char *why)
{
    struct occasion occasion;
    struct query query;
    struct reply reply;
    server_start_occasion(request->server, &occasion, route_address(&request->route));
    query_parse(&query, request->wire, request->size);
    reply_reset(&reply);
    reply.flags = FLAG_RA;
    reply_fail(&reply, RCODE_SERVFAIL, EDE_OTHER, why);
    send_and_free(request, &occasion, &query, &reply);
}

static struct request *first_to_go(const struct server *server)
{
    return CONTAINER_OF(queue_first_to_go(&server->queue), struct request, place);
}

static bool join_queue(struct request *request)
{
    struct server *server = request->server;
    if (server->queue.count == LIMIT_PENDING_QUERIES)
        fail_request(first_to_go(server),
                     "too many of this client's queries are waiting for upstream servers");
    return queue_join(&server->queue, &request->place, route_address(&request->route));
}

static void try_to_answer(struct request *request);

static void on_resolved(struct lookup *lookup, void *context)
{
    (void)lookup;
    struct request *request = ((struct part *)context)->request;
    if (!--request->waiting)
        try_to_answer(request);
}

/* A first lookup starts where the zones and the cache left off; the second covers the whole, for a
 * link that is too short-lived to be cached. */
static bool ask_resolver(struct part *part, const struct occasion *occasion)
{
    struct upstream_driver *upstream = &part->request->server->upstream;
    if (part->lookups == LOOKUPS_PER_QUESTION)
        return false;
    const uint8_t *name = part->lookups++ == 1 ? part->question.name : occasion->missing;
    lookup_free(part->lookup);
    part->lookup = lookup_start(
        upstream->resolver,
        &(struct lookup_request){.name = name,
                                 .type = part->question.type,
                                 .done = on_resolved,
                                 .context = part,
                                 .for_time_server = is_time_server(part->question.name),
                                 .takes_unchecked = load_u16(part->request->wire + 2) & FLAG_CD},
        occasion->now);
    upstream_wake(upstream);
    part->request->waiting++;
    return part->lookup;
}

/* Of several questions, one that succeeds is enough for NOERROR; AA needs them all. */
static bool answer_parts(struct request *request, struct occasion *occasion,
                         const struct query *query, struct reply *reply)
{
    unsigned rcode = RCODE_NOERROR;
    uint16_t flags = FLAG_AA | FLAG_RA | FLAG_AD;
    for (size_t i = 0; i < request->part_count; i++) {
        struct part *part = &request->parts[i];
        occasion->lookup = part->lookup;
        reply->settled = reply->count;
        reply->rcode = RCODE_NOERROR;
        reply->flags = 0;
        if (!answer_question(occasion, query, &part->question, reply) &&
            !ask_resolver(part, occasion))
            return false;
        if (!i || reply->rcode == RCODE_NOERROR)
            rcode = reply->rcode;
        flags = (flags & reply->flags) | ((flags | reply->flags) & FLAG_TC);
    }
    reply->rcode = rcode;
    reply->flags = flags;
    return true;
}

static void try_to_answer(struct request *request)
{
    struct occasion occasion;
    struct query query;
    struct reply reply;
    server_start_occasion(request->server, &occasion, route_address(&request->route));
    query_parse(&query, request->wire, request->size);
    reply_reset(&reply);
    bool possible = answer_parts(request, &occasion, &query, &reply);
    if (occasion.expiring)
        request_refresh(request->server, occasion.expiring, query.question.type);
    if (!possible || (request->waiting && !request->place.client && !join_queue(request)))
        fail_request(request, "out of memory");
    else if (!request->waiting)
        send_and_free(request, &occasion, &query, &reply);
}

static void start_request(struct request *request)
{
    struct cursor cursor = cursor_over(request->wire, request->size);
    struct header header;
    header_read(&cursor, &header);
    request->parts = calloc(header.counts[SECTION_QUESTION], sizeof *request->parts);
    if (!request->parts) {
        fail_request(request, "out of memory");
        return;
    }
    for (; request->part_count < header.counts[SECTION_QUESTION]; request->part_count++) {
        request->parts[request->part_count].request = request;
        question_read(&cursor, &request->parts[request->part_count].question);
    }
    try_to_answer(request);
}

void request_hand_over(struct server *server, uint64_t listener, const struct datagram *datagram)
{
    struct address client = address_from_socket(&datagram->peer->address);
    /* While the loop is behind, one client must not fill the mailbox and shut out the others. */
    atomic_uint *share = &server->handed_over_by[hash_quick(client.bytes, client.size) %
                                                 COUNT_OF(server->handed_over_by)];
    struct request *request = ++*share <= LIMIT_PENDING_QUERIES
                                  ? new_request(server, datagram->data, datagram->size)
                                  : NULL;
    if (request) {
        request->route = (struct route){.listener = listener, .peer = *datagram->peer};
        request->share = share;
    }
    if (request && mailbox_post(&server->handed_over, &request->link))
        return;
    --*share;
    free(request);
}

void request_refresh(struct server *server, const struct cache_entry *entry, uint16_t type)
{
    struct request *request = new_request(server, entry_name(entry), entry->name_length);
    if (!request)
        return;
    request->refresh_type = entry->kind == ENTRY_ALIAS ? type : entry->type;
    if (!request->refresh_type || !mailbox_post(&server->handed_over, &request->link))
        free(request);
}

void request_take(void *server, struct list *item)
{
    struct server *running = server;
    struct request *request = CONTAINER_OF(item, struct request, link);
    struct query query;
    if (request->share)
        --*request->share;
    if (!running->stopping && !request->refresh_type &&
        query_parse(&query, request->wire, request->size)) {
        if (!query_is_operation(&query)) {
            start_request(request);
            return;
        }
        operation_start(running, &request->route, request->wire, request->size);
    } else if (!running->stopping) {
        resolver_refresh(running->upstream.resolver, request->wire, request->refresh_type,
                         clock_nanoseconds());
        upstream_wake(&running->upstream);
    }
    free_request(request);
}

void request_start(struct server *server, const struct route *route, const uint8_t *wire,
                   size_t size, const struct tsig *tsig)
{
    struct request *request = new_request(server, wire, size);
    if (!request || (tsig && !(request->tsig = malloc(sizeof *tsig)))) {
        free(request);
        return;
    }
    if (tsig)
        *request->tsig = *tsig;
    request->route = route_hold(route);
    start_request(request);
}

void request_from_tcp(void *server, struct tcp_client *client, const uint8_t *wire, size_t size)
{
    struct server *running = server;
    struct occasion occasion;
    struct query query;
    struct reply reply;
    if (!query_parse(&query, wire, size))
        return;
    server_start_occasion(running, &occasion, *tcp_client_address(client));
    guard_trusts(running->guard, &occasion, &query);
    bool answered = answer_query(&occasion, &query, &reply);
    if (occasion.expiring)
        request_refresh(running, occasion.expiring, query.question.type);
    struct route route = {.tcp = client};
    if (answered)
        route_reply(running, &route,
                    &(struct answered){&occasion, &query, &reply, wire, size, NULL, occasion.now});
    else if (query_is_operation(&query))
        operation_start(running, &route, wire, size);
    else
        request_start(running, &route, wire, size, NULL);
}

void request_drop_all(struct server *server)
{
    while (server->queue.count)
        free_request(first_to_go(server));
}
