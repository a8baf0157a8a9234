#include "net/upstream.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "net/frame.h"
#include "net/socket.h"
#include "os/clock.h"
#include "os/random.h"

enum { STRAYS_AT_ONCE = 16 };

struct transmission {
    struct upstream_driver *driver;
    struct exchange *exchange;
    struct event *readable;     /* UDP */
    struct bufferevent *stream; /* TCP */
    struct tls_query tls;
};

static void run_resolver(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct upstream_driver *driver = context;
    uint64_t now = clock_nanoseconds();
    resolver_set_date(driver->resolver, (uint32_t)time(NULL), now);
    uint64_t next = resolver_run(driver->resolver, now);
    if (next == RESOLVER_NEVER)
        return;
    uint64_t wait = (next > now ? next - now : 0) / 1000 + 1;
    event_add(driver->timer,
              &(struct timeval){(time_t)(wait / 1000000), (suseconds_t)(wait % 1000000)});
}

void upstream_wake(struct upstream_driver *driver)
{
    event_active(driver->timer, EV_TIMEOUT, 0);
}

static void on_datagram(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct transmission *transmission = context;
    struct upstream_driver *driver = transmission->driver;
    upstream_wake(driver);
    for (int i = 0; i < STRAYS_AT_ONCE; i++) {
        ssize_t size = recv(fd, driver->datagram, MESSAGE_MAX_SIZE, 0);
        if (size < 0 && errno != EAGAIN && errno != EINTR)
            resolver_give_up(transmission->exchange, strerror(errno), clock_nanoseconds());
        if (size < 0 || resolver_receive(transmission->exchange, driver->datagram, (size_t)size,
                                         clock_nanoseconds()))
            return;
    }
}

static void on_stream_data(struct bufferevent *stream, void *context)
{
    struct transmission *transmission = context;
    size_t size;
    const uint8_t *wire = frame_peek(stream, &size);
    if (!wire)
        return;
    upstream_wake(transmission->driver);
    /* libevent keeps the stream, and so these bytes, until this callback returns. */
    if (!resolver_receive(transmission->exchange, wire, size, clock_nanoseconds()))
        resolver_give_up(transmission->exchange, "its reply over TCP is to another question",
                         clock_nanoseconds());
}

static void on_stream_event(struct bufferevent *stream, short what, void *context)
{
    (void)stream;
    struct transmission *transmission = context;
    if (what & BEV_EVENT_CONNECTED)
        return;
    int error = errno;
    upstream_wake(transmission->driver);
    if (what & BEV_EVENT_EOF || error == ECONNRESET)
        resolver_note_close(transmission->exchange, clock_nanoseconds());
    else
        resolver_give_up(transmission->exchange, strerror(error), clock_nanoseconds());
}

/* A socket of its own for each query: the kernel picks a random port for it, lets in only the
 * server's address, and reports an ICMP refusal. */
static bool send_datagram(struct transmission *transmission, int fd, const struct outgoing *query)
{
    transmission->readable =
        event_new(transmission->driver->base, fd, EV_READ | EV_PERSIST, on_datagram, transmission);
    return transmission->readable && send(fd, query->wire, query->size, 0) >= 0 &&
           event_add(transmission->readable, NULL) == 0;
}

static bool send_on_stream(struct transmission *transmission, int fd, const struct outgoing *query)
{
    transmission->stream =
        bufferevent_socket_new(transmission->driver->base, fd, BEV_OPT_CLOSE_ON_FREE);
    if (!transmission->stream)
        return false;
    bufferevent_setcb(transmission->stream, on_stream_data, NULL, on_stream_event, transmission);
    return frame_write(transmission->stream, query->wire, query->size) &&
           bufferevent_enable(transmission->stream, EV_READ) == 0;
}

static void close_flight(void *context, void *handle)
{
    (void)context;
    struct transmission *transmission = handle;
    if (transmission->readable) {
        int fd = event_get_fd(transmission->readable);
        event_free(transmission->readable);
        close(fd);
    }
    if (transmission->stream)
        bufferevent_free(transmission->stream);
    tls_cancel(&transmission->tls);
    free(transmission);
}

static void *send_query(void *context, const struct outgoing *query)
{
    struct transmission *transmission = malloc(sizeof *transmission);
    if (!transmission)
        return NULL;
    *transmission = (struct transmission){.driver = context, .exchange = query->exchange};
    if (query->transport >= TRANSPORT_TLS &&
        tls_send(&transmission->driver->tls, query, &transmission->tls))
        return transmission;
    bool datagram = query->transport == TRANSPORT_UDP;
    int fd = query->transport >= TRANSPORT_TLS
                 ? -1
                 : socket_connect(&query->to.address, datagram ? SOCK_DGRAM : SOCK_STREAM);
    if (fd >= 0 && (datagram ? send_datagram(transmission, fd, query)
                             : send_on_stream(transmission, fd, query)))
        return transmission;
    int error = errno;
    if (fd >= 0 && !transmission->readable && !transmission->stream)
        close(fd);
    close_flight(context, transmission);
    errno = error;
    return NULL;
}

static struct cache_entry *find_local(void *context, const uint8_t *name, uint16_t type,
                                      uint64_t now)
{
    struct upstream_driver *driver = context;
    return driver->local ? driver->local(driver->context, name, type, now) : NULL;
}

static bool has_zone(void *context, const uint8_t *name)
{
    struct upstream_driver *driver = context;
    return driver->has_zone && driver->has_zone(driver->context, name);
}

static struct host_addresses find_forwarder(void *context, const uint8_t *host)
{
    struct upstream_driver *driver = context;
    return driver->find_forwarder ? driver->find_forwarder(driver->context, host)
                                  : (struct host_addresses){0};
}

static bool on_tls_reply(struct tls_pool *pool, struct exchange *exchange, const uint8_t *wire,
                         size_t size)
{
    upstream_wake(CONTAINER_OF(pool, struct upstream_driver, tls));
    return resolver_receive(exchange, wire, size, clock_nanoseconds());
}

static void on_tls_failure(struct tls_pool *pool, struct exchange *exchange, const char *why)
{
    upstream_wake(CONTAINER_OF(pool, struct upstream_driver, tls));
    resolver_give_up(exchange, why, clock_nanoseconds());
}

bool upstream_open(struct upstream_driver *driver, struct cache *cache,
                   const struct resolver_settings *settings)
{
    driver->resolver = resolver_new((struct resolver_host){driver, send_query, close_flight,
                                                           find_local, has_zone, find_forwarder},
                                    cache, settings, random_key());
    driver->timer = evtimer_new(driver->base, run_resolver, driver);
    driver->datagram = malloc(MESSAGE_MAX_SIZE);
    driver->tls = (struct tls_pool){.base = driver->base,
                                    .on_reply = on_tls_reply,
                                    .on_failure = on_tls_failure,
                                    .authorities = settings->authorities};
    list_init(&driver->tls.connections);
    return driver->resolver && driver->timer && driver->datagram;
}

void upstream_configure(struct upstream_driver *driver, const struct resolver_settings *settings)
{
    tls_set_authorities(&driver->tls, settings->authorities);
    resolver_configure(driver->resolver, settings);
}

void upstream_close(struct upstream_driver *driver)
{
    resolver_free(driver->resolver);
    if (driver->tls.base)
        tls_close(&driver->tls);
    if (driver->timer)
        event_free(driver->timer);
    free(driver->datagram);
}
