#include "server/listener.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/thread.h"
#include "net/acceptor.h"
#include "net/socket.h"
#include "server/worker.h"

struct listener {
    struct list link;
    uint64_t number;
    struct address address;
    int udp;
    struct acceptor *tcp;
    size_t worker_count;
    struct worker *workers[LIMIT_WORKERS];
};

static struct listener *listener_at(struct list *link)
{
    return CONTAINER_OF(link, struct listener, link);
}

static void close_listener(struct listener *listener)
{
    while (listener->worker_count)
        worker_stop(listener->workers[--listener->worker_count]);
    acceptor_free(listener->tcp);
    if (listener->udp >= 0)
        close(listener->udp);
    list_remove(&listener->link);
    free(listener);
}

/* Returns an errno value. */
static int open_listener(struct server *server, const struct address *address)
{
    struct listener *listener = calloc(1, sizeof *listener);
    if (!listener)
        return ENOMEM;
    list_append(&server->listeners, &listener->link);
    listener->number = ++server->listeners_opened;
    listener->address = *address;
    listener->udp = socket_listen(address, SOCK_DGRAM);
    int stream = listener->udp < 0 ? -1 : socket_listen(address, SOCK_STREAM);
    int error = stream < 0 ? errno : ENOMEM;
    if (stream >= 0 &&
        (listener->tcp = acceptor_new(server->base, stream, tcp_accept, &server->tcp)))
        return 0;
    close_listener(listener);
    return error;
}

static bool covers(const struct address *a, const struct address *b)
{
    return address_equal(a, b) ||
           (address_is_wildcard(a) && a->size == b->size && a->port == b->port);
}

/* An address beside its own wildcard needs no socket. */
static bool needs_socket(const struct config *config, const struct address *address)
{
    bool listed = false;
    for (size_t i = 0; i < config->listen_count; i++) {
        if (address_equal(&config->listen[i], address))
            listed = true;
        else if (covers(&config->listen[i], address))
            return false;
    }
    return listed;
}

static const struct listener *find_overlap(struct server *server, const struct address *address)
{
    for (struct list *link = server->listeners.next; link != &server->listeners; link = link->next)
        if (covers(&listener_at(link)->address, address) ||
            covers(address, &listener_at(link)->address))
            return listener_at(link);
    return NULL;
}

static bool ensure_listener(struct server *server, const struct config *config,
                            const struct address *address, struct problem *problem)
{
    const struct listener *overlap = find_overlap(server, address);
    if (overlap && address_equal(&overlap->address, address))
        return true;
    if (overlap) {
        problem_set(problem, "cannot move from %s to %s while running, as both need the same port",
                    address_text(&overlap->address).text, address_text(address).text);
        return problem_fix(problem, "restart hearth");
    }
    int error = open_listener(server, address);
    if (!error || (config->listen_is_default && error == EAFNOSUPPORT))
        return true;
    socket_explain(address, error, "listen", problem);
    return false;
}

bool listeners_update(struct server *server, const struct config *config, struct problem *problem)
{
    uint64_t last_old = server->listeners_opened;
    bool opened = true;
    for (size_t i = 0; opened && i < config->listen_count; i++)
        opened = !needs_socket(config, &config->listen[i]) ||
                 ensure_listener(server, config, &config->listen[i], problem);
    for (struct list *link = server->listeners.next, *next; link != &server->listeners;
         link = next) {
        struct listener *listener = listener_at(link);
        next = link->next;
        if (opened ? !needs_socket(config, &listener->address) : listener->number > last_old)
            close_listener(listener);
    }
    return opened;
}

static size_t wanted_workers(const struct config *config)
{
    if (config->workers)
        return config->workers;
    size_t cpus = thread_usable_cpus();
    return MIN_OF(cpus, (size_t)LIMIT_AUTO_WORKERS);
}

bool listeners_staff(struct server *server)
{
    size_t wanted = wanted_workers(server->snapshot->config);
    for (struct list *link = server->listeners.next; link != &server->listeners;
         link = link->next) {
        struct listener *listener = listener_at(link);
        bool is_new = !listener->worker_count;
        while (listener->worker_count > wanted)
            worker_stop(listener->workers[--listener->worker_count]);
        for (struct worker *worker;
             listener->worker_count < wanted &&
             (worker = worker_start(server, listener->number, listener->udp,
                                    address_is_wildcard(&listener->address)));)
            listener->workers[listener->worker_count++] = worker;
        if (!listener->worker_count) {
            log_error("cannot start a thread for %s", address_text(&listener->address).text);
            return false;
        }
        if (is_new)
            log_info("listening on %s port %u", address_host_text(&listener->address).text,
                     listener->address.port);
    }
    return true;
}

void listeners_close(struct server *server)
{
    while (!list_is_empty(&server->listeners))
        close_listener(listener_at(list_pop(&server->listeners)));
}

void listener_send(struct server *server, uint64_t listener, const struct udp_peer *peer,
                   const uint8_t *wire, size_t size)
{
    for (struct list *link = server->listeners.next; link != &server->listeners; link = link->next)
        if (listener_at(link)->number == listener)
            udp_send(listener_at(link)->udp, peer, wire, size);
}
