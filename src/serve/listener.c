#include "serve/listener.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "net/acceptor.h"
#include "net/links.h"
#include "net/socket.h"
#include "os/thread.h"

struct listeners {
    struct worker_setup workers;
    struct responder *responder;
    struct tcp_service tcp;
    struct list all;
    uint64_t opened; /* how many ever were, which numbers their sockets */
    bool awaits_address;
    uint16_t stub_port;   /* where a stub resolver has been in the way of the IPv4 wildcard; or 0 */
    struct buffer wanted; /* of struct wanted, during an update */
};

struct listener {
    struct list link;
    struct address address;
    struct udp_socket udp;
    struct acceptor *tcp;
    bool is_wanted; /* the config that is being put into effect has its address */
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
    if (listener->udp.fd >= 0)
        close(listener->udp.fd);
    list_remove(&listener->udp.link);
    list_remove(&listener->link);
    free(listener);
}

static bool covers(const struct address *a, const struct address *b)
{
    return address_equal(a, b) ||
           (address_is_wildcard(a) && a->size == b->size && a->port == b->port);
}

static bool overlaps(const struct listener *listener, const struct address *address)
{
    return covers(&listener->address, address) || covers(address, &listener->address);
}

/* Returns an errno value. */
static int open_tcp(struct listeners *listeners, struct listener *listener)
{
    int fd = socket_listen(&listener->address, SOCK_STREAM, false);
    if (fd < 0)
        return errno;
    listener->tcp =
        acceptor_new(listeners->tcp.streams.base, fd, stream_accept, &listeners->tcp.streams);
    return listener->tcp ? 0 : ENOMEM;
}

/* An old listener on the same port goes on answering UDP until the new one is open. Its TCP socket
 * must close first, as two cannot listen at once. */
static bool make_way(struct listeners *listeners, const struct address *address)
{
    bool shares = false;
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next) {
        struct listener *listener = listener_at(link);
        if (!overlaps(listener, address))
            continue;
        socket_share(listener->udp.fd, shares = true);
        acceptor_free(listener->tcp);
        listener->tcp = NULL;
    }
    return shares;
}

/* Returns an errno value. */
static int open_listener(struct listeners *listeners, const struct address *address)
{
    struct listener *listener = calloc(1, sizeof *listener);
    if (!listener)
        return ENOMEM;
    listener->udp.fd = socket_listen(address, SOCK_DGRAM, make_way(listeners, address));
    listener->udp.number = ++listeners->opened;
    listener->address = *address;
    list_append(&listeners->all, &listener->link);
    responder_add_socket(listeners->responder, &listener->udp);
    int error = listener->udp.fd < 0 ? errno : open_tcp(listeners, listener);
    if (error)
        close_listener(listener);
    return error;
}

/* One address of the config, as the host has it now. */
struct wanted {
    struct address address;
    int absence; /* 0, or why the host lacks it, from socket_find_address */
    bool needs_socket;
};

static struct wanted wanted_at(const struct config *config, size_t index)
{
    struct wanted wanted = {.address = config->listen[index]};
    const char *interface = config->listen_interfaces[index];
    wanted.absence = socket_find_address(&wanted.address, interface);
    wanted.needs_socket = wanted.absence != EAFNOSUPPORT && (!interface || wanted.address.scope);
    /* An address needs no listener if the config also has the wildcard for its port. */
    for (size_t i = 0; !address_is_wildcard(&wanted.address) && i < config->listen_count; i++)
        wanted.needs_socket &= !address_is_wildcard(&config->listen[i]) ||
                               !covers(&config->listen[i], &wanted.address);
    return wanted;
}

static bool has_listener(struct listeners *listeners, const struct address *address,
                         bool or_overlap)
{
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next)
        if (or_overlap ? overlaps(listener_at(link), address)
                       : address_equal(&listener_at(link)->address, address))
            return true;
    return false;
}

/* systemd-resolved, and NetworkManager's dnsmasq, hold the port on a loopback address of their own.
 * Once one has been seen, its restart must not find the port taken. */
static bool is_beside_stub(struct listeners *listeners, const struct address *address)
{
    static const uint8_t stubs[][4] = {{127, 0, 0, 53}, {127, 0, 0, 54}, {127, 0, 1, 1}};
    struct address own = address_of((const uint8_t[]){127, 0, 0, 1}, 4, address->port);
    if (address->size != 4 || !address_is_wildcard(address) ||
        has_listener(listeners, address, false))
        return false;
    for (size_t i = 0; listeners->stub_port != address->port && i < COUNT_OF(stubs); i++) {
        struct address stub = address_of(stubs[i], 4, address->port);
        if (has_listener(listeners, &stub, false) || !socket_is_taken(&stub) ||
            (!has_listener(listeners, &own, false) && socket_is_taken(&own)))
            continue;
        log_info("a stub resolver, such as systemd-resolved, has %s port %u, so hearth listens on "
                 "each of this machine's other addresses",
                 address_host_text(&stub).text, address->port);
        listeners->stub_port = address->port;
    }
    return listeners->stub_port == address->port;
}

/* An address that another program has, as libvirt's bridge does, is left to it. */
static void want_each_address(struct listeners *listeners, uint16_t port)
{
    struct buffer own = {0};
    listeners->wanted.failed |= !links_list_ipv4(port, &own);
    for (size_t i = 0; i < BUFFER_COUNT(&own, struct address); i++) {
        struct wanted wanted = {BUFFER_ITEMS(&own, struct address)[i], 0, true};
        if (has_listener(listeners, &wanted.address, false) || !socket_is_taken(&wanted.address))
            buffer_add(&listeners->wanted, &wanted, sizeof wanted);
        else if (!listeners_are_open(listeners))
            log_warning("not listening on %s, as another program has the port there",
                        address_text(&wanted.address).text);
    }
    buffer_free(&own);
    listeners->awaits_address = true;
}

static void list_wanted(struct listeners *listeners, const struct config *config)
{
    for (size_t i = 0; i < config->listen_count; i++) {
        struct wanted wanted = wanted_at(config, i);
        if (is_beside_stub(listeners, &wanted.address))
            want_each_address(listeners, wanted.address.port);
        else
            buffer_add(&listeners->wanted, &wanted, sizeof wanted);
        listeners->awaits_address |= config->listen_interfaces[i] != NULL;
    }
}

/* False if the address has no listener. */
static bool mark_wanted(struct listeners *listeners, const struct address *address)
{
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next)
        if (address_equal(&listener_at(link)->address, address))
            return listener_at(link)->is_wanted = true;
    return false;
}

/* Marks the listeners that stay. True if one that works would go for an address that the host
 * lacks, which may be a typing mistake. */
static bool must_keep_old(struct listeners *listeners, struct problem *problem)
{
    bool adds_absent = false;
    bool has_present = !listeners->wanted.size;
    bool drops_present = false;
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next)
        listener_at(link)->is_wanted = false;
    for (size_t i = 0; i < BUFFER_COUNT(&listeners->wanted, struct wanted); i++) {
        struct wanted wanted = BUFFER_ITEMS(&listeners->wanted, struct wanted)[i];
        bool is_new = wanted.needs_socket && !mark_wanted(listeners, &wanted.address);
        if (wanted.absence && !adds_absent)
            socket_explain(&wanted.address, wanted.absence, "listen", problem);
        adds_absent |= is_new && wanted.absence;
        has_present |= !wanted.absence;
    }
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next)
        drops_present |= !listener_at(link)->is_wanted &&
                         !socket_find_address(&listener_at(link)->address, NULL);
    return drops_present && (adds_absent || !has_present);
}

static bool open_wanted(struct listeners *listeners, bool keeps_old, struct problem *problem)
{
    for (size_t i = 0; i < BUFFER_COUNT(&listeners->wanted, struct wanted); i++) {
        struct wanted wanted = BUFFER_ITEMS(&listeners->wanted, struct wanted)[i];
        if (!wanted.needs_socket || (keeps_old && wanted.absence) ||
            has_listener(listeners, &wanted.address, keeps_old))
            continue;
        int error = open_listener(listeners, &wanted.address);
        if (error) {
            socket_explain(&wanted.address, error, "listen", problem);
            return false;
        }
    }
    return true;
}

bool listeners_update(struct listeners *listeners, const struct config *config,
                      struct problem *problem)
{
    uint64_t last_old = listeners->opened;
    listeners->awaits_address = false;
    list_wanted(listeners, config);
    bool keeps_old = must_keep_old(listeners, problem);
    bool opened = listeners->wanted.failed ? problem_set(problem, "cannot listen: out of memory")
                                           : open_wanted(listeners, keeps_old, problem);
    buffer_free(&listeners->wanted);
    listeners->awaits_address |= keeps_old;
    for (struct list *link = listeners->all.next, *next; link != &listeners->all; link = next) {
        struct listener *listener = listener_at(link);
        next = link->next;
        if (listener->udp.number > last_old ? !opened
                                            : opened && !keeps_old && !listener->is_wanted)
            close_listener(listener);
    }
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next) {
        struct listener *listener = listener_at(link);
        int error = listener->tcp ? 0 : open_tcp(listeners, listener);
        socket_share(listener->udp.fd, false);
        listeners->awaits_address |= error != 0;
        if (error)
            log_error("cannot listen for TCP on %s again: %s",
                      address_text(&listener->address).text, strerror(error));
    }
    return opened && !keeps_old;
}

bool listeners_report_absent(const struct config *config, struct buffer *addresses)
{
    bool has_present = !config->listen_count;
    for (size_t i = 0; i < config->listen_count; i++) {
        struct wanted wanted = wanted_at(config, i);
        has_present |= !wanted.absence;
        if (wanted.absence && addresses)
            buffer_add(addresses, &wanted.address, sizeof wanted.address);
        else if (wanted.absence == EAFNOSUPPORT)
            log_line(config->listen_is_default ? LOG_LEVEL_INFO : LOG_LEVEL_WARNING,
                     "not listening on %s, as this kernel has no IPv6",
                     address_text(&wanted.address).text);
        else if (wanted.absence == EADDRNOTAVAIL)
            log_warning("waiting for %s: this machine has no such address yet; it is answered on "
                        "once it appears",
                        address_text(&wanted.address).text);
    }
    return has_present;
}

static size_t wanted_workers(const struct config *config)
{
    if (config->workers)
        return config->workers;
    size_t cpus = thread_usable_cpus();
    return MIN_OF(cpus, (size_t)LIMIT_AUTO_WORKERS);
}

bool listeners_start_workers(struct listeners *listeners, const struct config *config)
{
    size_t wanted = wanted_workers(config);
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next) {
        struct listener *listener = listener_at(link);
        bool is_new = !listener->worker_count;
        while (listener->worker_count > wanted)
            worker_stop(listener->workers[--listener->worker_count]);
        for (struct worker *worker;
             listener->worker_count < wanted &&
             (worker = worker_start(&listeners->workers, &listener->udp,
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

bool listeners_await_address(const struct listeners *listeners)
{
    return listeners->awaits_address;
}

void listeners_write_addresses(const struct listeners *listeners, struct buffer *out)
{
    for (struct list *link = listeners->all.next; link != &listeners->all; link = link->next)
        if (!socket_find_address(&listener_at(link)->address, NULL))
            buffer_printf(out, "%s\n", address_text(&listener_at(link)->address).text);
}

bool listeners_are_open(const struct listeners *listeners)
{
    return !list_is_empty(&listeners->all);
}

struct listeners *listeners_new(struct event_base *base, const struct worker_setup *workers,
                                struct responder *responder)
{
    struct listeners *listeners = malloc(sizeof *listeners);
    if (!listeners)
        return NULL;
    *listeners =
        (struct listeners){.workers = *workers,
                           .responder = responder,
                           .tcp = {.on_message = requests_take_tcp, .context = workers->requests}};
    tcp_open(&listeners->tcp, base, false);
    list_init(&listeners->all);
    return listeners;
}

void listeners_stop(struct listeners *listeners)
{
    while (listeners && listeners_are_open(listeners))
        close_listener(listener_at(list_pop(&listeners->all)));
}

void listeners_free(struct listeners *listeners)
{
    if (!listeners)
        return;
    listeners_stop(listeners);
    stream_service_close(&listeners->tcp.streams);
    free(listeners);
}
