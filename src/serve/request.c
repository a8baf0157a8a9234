#include "serve/request.h"

#include <stdlib.h>
#include <string.h>

#include "answer/answer.h"
#include "answer/cookies.h"
#include "dnssec/time_server.h"
#include "os/clock.h"
#include "serve/queue.h"

/* One lookup completes a question, unless a view, a reload or an expiry gets in between. */
enum { LOOKUPS_PER_QUESTION = 5 };

struct requests {
    struct requests_setup setup;
    struct mailbox handed_over;      /* the workers' requests, on their way to the loop */
    atomic_uint handed_over_by[256]; /* how many of them, by a hash of the client */
    struct queue queue;
    bool is_closing;
};

/* One question of a request. */
struct request_part {
    struct request *request;
    struct question question;
    struct lookup *lookup;
    unsigned lookups;
};

struct request {
    struct list link; /* in the mailbox */
    struct requests *requests;
    struct queue_entry queued;
    struct device_wait device_wait;
    struct route route;
    atomic_uint *share; /* its client's count of what is in the mailbox; or NULL */
    struct tsig *tsig;  /* or NULL */
    uint64_t received_ns;
    uint16_t prefetch_type; /* not 0: no query, but a name to fetch again, in `wire` */
    struct request_part *parts;
    size_t part_count, waiting;
    size_t size;
    uint8_t wire[];
};

static struct request *new_request(struct requests *requests, const uint8_t *wire, size_t size)
{
    struct request *request = malloc(sizeof *request + size);
    if (!request)
        return NULL;
    *request =
        (struct request){.requests = requests, .received_ns = clock_nanoseconds(), .size = size};
    list_init(&request->device_wait.link);
    memcpy(request->wire, wire, size);
    return request;
}

static void free_request(struct request *request)
{
    queue_leave(&request->requests->queue, &request->queued);
    list_remove(&request->device_wait.link);
    for (size_t i = 0; i < request->part_count; i++)
        lookup_free(request->parts[i].lookup);
    route_release(&request->route);
    free(request->tsig);
    free(request->parts);
    free(request);
}

static void send_and_free(struct request *request, const struct query_context *context,
                          const struct query *query, const struct reply *reply)
{
    responder_reply(request->requests->setup.responder, &request->route,
                    &(struct answered){context, query, reply, request->wire, request->size,
                                       request->tsig, request->received_ns});
    free_request(request);
}

static void begin_reply(struct request *request, struct query_context *context, struct query *query,
                        struct reply *reply)
{
    environment_begin_query(request->requests->setup.environment, context,
                            route_address(&request->route));
    query_parse(query, request->wire, request->size);
    reply_reset(reply);
}

static void fail_request(struct request *request, const char *why)
{
    struct query_context context;
    struct query query;
    struct reply reply;
    begin_reply(request, &context, &query, &reply);
    reply.flags = FLAG_RA;
    reply_fail(&reply, RCODE_SERVFAIL, EDE_OTHER, why);
    send_and_free(request, &context, &query, &reply);
}

static struct request *next_to_drop(const struct requests *requests)
{
    return CONTAINER_OF(queue_next_to_drop(&requests->queue), struct request, queued);
}

static bool join_queue(struct request *request)
{
    struct requests *requests = request->requests;
    if (requests->queue.count == LIMIT_PENDING_QUERIES)
        fail_request(next_to_drop(requests),
                     "too many of this client's queries are waiting for upstream servers");
    return queue_join(&requests->queue, &request->queued, route_address(&request->route));
}

static void try_to_answer(struct request *request);

static void on_resolved(struct lookup *lookup, void *context)
{
    (void)lookup;
    struct request *request = ((struct request_part *)context)->request;
    if (!--request->waiting)
        try_to_answer(request);
}

/* A first lookup starts where the zones and the cache left off; the second covers the whole, for a
 * link that is too short-lived to be cached. */
static bool ask_resolver(struct request_part *part, const struct query_context *context)
{
    struct upstream_driver *upstream = part->request->requests->setup.upstream;
    if (part->lookups == LOOKUPS_PER_QUESTION)
        return false;
    const uint8_t *name = part->lookups++ == 1 ? part->question.name : context->missing;
    lookup_free(part->lookup);
    part->lookup = lookup_start(
        upstream->resolver,
        &(struct lookup_request){.name = name,
                                 .type = part->question.type,
                                 .done = on_resolved,
                                 .context = part,
                                 .for_time_server = is_time_server(part->question.name),
                                 .takes_unchecked = load_u16(part->request->wire + 2) & FLAG_CD},
        context->now);
    upstream_wake(upstream);
    part->request->waiting++;
    return part->lookup;
}

/* Of several questions, one that succeeds is enough for NOERROR; AA needs them all. */
static bool answer_parts(struct request *request, struct query_context *context,
                         const struct query *query, struct reply *reply)
{
    unsigned rcode = RCODE_NOERROR;
    uint16_t flags = FLAG_AA | FLAG_RA | FLAG_AD;
    for (size_t i = 0; i < request->part_count; i++) {
        struct request_part *part = &request->parts[i];
        context->lookup = part->lookup;
        reply->settled = reply->count;
        reply->rcode = RCODE_NOERROR;
        reply->flags = 0;
        if (!answer_question(context, query, &part->question, reply) &&
            !ask_resolver(part, context))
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
    struct query_context context;
    struct query query;
    struct reply reply;
    begin_reply(request, &context, &query, &reply);
    bool possible = answer_parts(request, &context, &query, &reply);
    requests_prefetch(request->requests, &context, query.question.type);
    if (!possible || (request->waiting && !request->queued.client && !join_queue(request)))
        fail_request(request, "out of memory");
    else if (!request->waiting)
        send_and_free(request, &context, &query, &reply);
}

static void on_device_known(struct device_wait *wait)
{
    try_to_answer(CONTAINER_OF(wait, struct request, device_wait));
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
    request->device_wait.client = route_address(&request->route);
    request->device_wait.done = on_device_known;
    const struct requests_setup *setup = &request->requests->setup;
    if (!environment_snapshot(setup->environment)->config->has_device_views ||
        !device_tracker_await(setup->devices, &request->device_wait))
        try_to_answer(request);
    else if (!join_queue(request))
        fail_request(request, "out of memory");
}

void requests_hand_over(struct requests *requests, uint64_t socket, const struct datagram *datagram)
{
    struct address client = address_from_socket(&datagram->peer->address);
    /* While the loop is behind, one client must not fill the mailbox and shut out the others. */
    atomic_uint *share = &requests->handed_over_by[hash_quick(client.bytes, client.size) %
                                                   COUNT_OF(requests->handed_over_by)];
    struct request *request = ++*share <= LIMIT_PENDING_QUERIES
                                  ? new_request(requests, datagram->data, datagram->size)
                                  : NULL;
    if (request) {
        request->route = (struct route){.socket = socket, .peer = *datagram->peer};
        request->share = share;
    }
    if (request && mailbox_post(&requests->handed_over, &request->link))
        return;
    --*share;
    free(request);
}

static void prefetch(struct requests *requests, const struct cache_entry *entry, uint16_t type)
{
    struct request *request = new_request(requests, entry_name(entry), entry->name_length);
    if (!request)
        return;
    request->prefetch_type = entry->kind == ENTRY_ALIAS ? type : entry->type;
    if (!request->prefetch_type || !mailbox_post(&requests->handed_over, &request->link))
        free(request);
}

void requests_prefetch(struct requests *requests, const struct query_context *context,
                       uint16_t type)
{
    for (size_t i = 0; i < context->expiring_count; i++)
        prefetch(requests, context->expiring[i], type);
}

void requests_start(struct requests *requests, const struct route *route, const uint8_t *wire,
                    size_t size, const struct tsig *tsig)
{
    struct request *request = new_request(requests, wire, size);
    if (!request || (tsig && !(request->tsig = malloc(sizeof *tsig)))) {
        free(request);
        return;
    }
    if (tsig)
        *request->tsig = *tsig;
    request->route = route_hold(route);
    start_request(request);
}

static void take_handed_over(void *context, struct list *item)
{
    struct requests *requests = context;
    const struct requests_setup *setup = &requests->setup;
    struct request *request = CONTAINER_OF(item, struct request, link);
    struct query query;
    if (request->share)
        --*request->share;
    if (!requests->is_closing && request->prefetch_type) {
        resolver_refresh(setup->upstream->resolver, request->wire, request->prefetch_type,
                         clock_nanoseconds());
        upstream_wake(setup->upstream);
    } else if (!requests->is_closing && query_parse(&query, request->wire, request->size)) {
        if (!query_is_operation(&query)) {
            start_request(request);
            return;
        }
        setup->on_operation(setup->context, &request->route, request->wire, request->size);
    }
    free_request(request);
}

void requests_take(struct requests *requests, const struct route *route, const uint8_t *wire,
                   size_t size)
{
    const struct requests_setup *setup = &requests->setup;
    struct query_context context;
    struct query query;
    struct reply reply;
    if (!query_parse(&query, wire, size))
        return;
    bool knows_client = environment_begin_query(setup->environment, &context, route_address(route));
    cookies_verify_client(&context, &query);
    bool answered =
        (knows_client || !query_is_plain(&query)) && answer_query(&context, &query, &reply);
    requests_prefetch(requests, &context, query.question.type);
    if (answered)
        responder_reply(
            setup->responder, route,
            &(struct answered){&context, &query, &reply, wire, size, NULL, context.now});
    else if (query_is_operation(&query))
        setup->on_operation(setup->context, route, wire, size);
    else
        requests_start(requests, route, wire, size, NULL);
}

void requests_take_tcp(void *requests, struct tcp_client *client, const uint8_t *wire, size_t size)
{
    requests_take(requests, &(struct route){.tcp = client}, wire, size);
}

size_t requests_pending(const struct requests *requests)
{
    return requests->queue.count;
}

struct requests *requests_new(const struct requests_setup *setup)
{
    struct requests *requests = malloc(sizeof *requests);
    if (!requests)
        return NULL;
    *requests = (struct requests){.setup = *setup,
                                  .handed_over = {.capacity = (size_t)4 * LIMIT_PENDING_QUERIES,
                                                  .deliver = take_handed_over,
                                                  .context = requests}};
    list_init(&requests->queue.clients);
    if (mailbox_open(&requests->handed_over, setup->base))
        return requests;
    requests_free(requests);
    return NULL;
}

void requests_free(struct requests *requests)
{
    if (!requests)
        return;
    requests->is_closing = true;
    mailbox_close(&requests->handed_over);
    while (requests->queue.count)
        free_request(next_to_drop(requests));
    free(requests);
}
