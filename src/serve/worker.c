#include "serve/worker.h"

#include <stdlib.h>
#include <time.h>

#include "answer/answer.h"
#include "answer/read_ahead.h"
#include "os/clock.h"
#include "os/thread.h"

struct worker {
    struct worker_setup setup;
    uint64_t socket;
    struct udp_batch *batch;
    pthread_t thread;
    atomic_bool stopping, stopped;
    struct epoch_reader reader;
    struct query_context context;
    struct query query;
    struct reply reply;
    size_t answered; /* of the batch in hand */
    struct counters counters;
};

static void queue_reply(struct worker *worker, size_t index, const struct datagram *datagram)
{
    udp_batch_reply(worker->batch, index,
                    reply_write(&worker->reply, &worker->query, datagram->data, datagram->size,
                                udp_batch_room(worker->batch), answer_udp_limit(&worker->query)));
}

static void answer_datagram(struct worker *worker, size_t index)
{
    struct datagram datagram = udp_batch_datagram(worker->batch, index);
    struct query_context *context = &worker->context;
    struct query *query = &worker->query;
    if (!query_parse(query, datagram.data, datagram.size))
        return;
    bool knows_client = context_set_client(context, address_from_socket(&datagram.peer->address));
    context->expiring_count = 0;
    context->now++; /* keeps the cache's order of use within a batch */
    enum rrl_action action = rrl_check(worker->setup.rrl, context, query, &worker->reply);
    if (action == RRL_SLIP)
        queue_reply(worker, index, &datagram);
    if (action != RRL_PASS)
        return;
    if ((knows_client || !query_is_plain(query)) && answer_query(context, query, &worker->reply)) {
        queue_reply(worker, index, &datagram);
        counters_add_query(&worker->counters, context->source, TRANSPORT_UDP, query,
                           &worker->reply);
        worker->answered++;
        query_log_add(worker->setup.query_log, context, query, &worker->reply, TRANSPORT_UDP, 0);
    } else {
        requests_hand_over(worker->setup.requests, worker->socket, &datagram);
    }
    if (context->expiring_count)
        requests_prefetch(worker->setup.requests, context, query->question.type);
}

static void prepare(const struct worker *worker, size_t count)
{
    struct cursor messages[UDP_BATCH];
    if (count < 2 || !worker->context.snapshot->config->resolver_enabled)
        return;
    for (size_t i = 0; i < count; i++) {
        struct datagram datagram = udp_batch_datagram(worker->batch, i);
        messages[i] = cursor_over(datagram.data, datagram.size);
    }
    read_ahead(&worker->context, messages, count);
}

static void *run(void *argument)
{
    struct worker *worker = argument;
    thread_prefer_latency();
    while (!worker->stopping) {
        size_t count = udp_batch_receive(worker->batch);
        epoch_enter(worker->setup.epoch, &worker->reader);
        environment_begin_query(worker->setup.environment, &worker->context, (struct address){0});
        uint64_t began = worker->context.now;
        worker->answered = 0;
        prepare(worker, count);
        for (size_t i = 0; i < count; i++)
            answer_datagram(worker, i);
        epoch_leave(&worker->reader);
        counters_add_latency(&worker->counters, clock_nanoseconds() - began, worker->answered);
        udp_batch_send(worker->batch);
    }
    worker->stopped = true;
    return NULL;
}

static void free_worker(struct worker *worker)
{
    epoch_remove_reader(&worker->reader);
    stats_remove_counters(worker->setup.stats, &worker->counters);
    free(worker->batch);
    free(worker);
}

struct worker *worker_start(const struct worker_setup *setup, const struct udp_socket *socket,
                            bool wildcard)
{
    struct worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->setup = *setup;
    worker->socket = socket->number;
    worker->batch = udp_batch_new(socket->fd, wildcard);
    epoch_add_reader(setup->epoch, &worker->reader);
    stats_add_counters(setup->stats, &worker->counters);
    if (worker->batch && thread_start(&worker->thread, "hearth-udp", run, worker))
        return worker;
    free_worker(worker);
    return NULL;
}

void worker_stop(struct worker *worker)
{
    worker->stopping = true;
    /* A signal just before it blocks is lost, so it is sent until it works. */
    while (!worker->stopped) {
        thread_interrupt(worker->thread);
        nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL);
    }
    pthread_join(worker->thread, NULL);
    free_worker(worker);
}
