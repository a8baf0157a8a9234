#include "server/worker.h"

#include <stdlib.h>
#include <time.h>

#include "os/clock.h"
#include "os/thread.h"
#include "server/answer.h"
#include "server/request.h"

struct worker {
    struct server *server;
    uint64_t listener;
    struct udp_batch *batch;
    pthread_t thread;
    atomic_bool stopping, stopped;
    struct epoch_reader reader;
    struct occasion occasion;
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
    struct occasion *occasion = &worker->occasion;
    struct query *query = &worker->query;
    if (!query_parse(query, datagram.data, datagram.size))
        return;
    occasion->client = address_from_socket(&datagram.peer->address);
    occasion->now++; /* keeps the cache's order of use within a batch */
    enum admission admission = guard_admit(worker->server->guard, occasion, query, &worker->reply);
    if (admission == ADMISSION_SLIP)
        queue_reply(worker, index, &datagram);
    if (admission != ADMISSION_ANSWER)
        return;
    if (answer_query(occasion, query, &worker->reply)) {
        queue_reply(worker, index, &datagram);
        counters_add_query(&worker->counters, occasion->source, query, &worker->reply);
        worker->answered++;
        if (occasion->snapshot->config->log_queries)
            query_log_add(&worker->server->top, occasion, query, &worker->reply);
    } else {
        request_hand_over(worker->server, worker->listener, &datagram);
    }
    if (occasion->expiring)
        request_refresh(worker->server, occasion->expiring, query->question.type);
}

static void *run(void *context)
{
    struct worker *worker = context;
    struct server *server = worker->server;
    worker->occasion.cache = &server->cache;
    while (!worker->stopping) {
        size_t count = udp_batch_receive(worker->batch);
        epoch_enter(&server->epoch, &worker->reader);
        worker->occasion.snapshot = server->snapshot;
        worker->occasion.links = server->links;
        uint64_t began = worker->occasion.now = clock_nanoseconds();
        worker->answered = 0;
        worker->occasion.is_paused = began < server->paused_until;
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
    list_remove(&worker->counters.link);
    counters_merge(&worker->server->stats.own, &worker->counters);
    free(worker->batch);
    free(worker);
}

struct worker *worker_start(struct server *server, uint64_t listener, int fd, bool wildcard)
{
    struct worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->server = server;
    worker->listener = listener;
    worker->batch = udp_batch_new(fd, wildcard);
    epoch_add_reader(&server->epoch, &worker->reader);
    list_append(&server->stats.own.link, &worker->counters.link);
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
