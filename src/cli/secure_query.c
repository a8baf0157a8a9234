#include "cli/secure_query.h"

#include <errno.h>
#include <netdb.h>
#include <signal.h>
#include <stdio.h>

#include "net/tls.h"
#include "presentation/name_text.h"

struct asking {
    struct tls_pool pool;
    struct client_exchange *exchange;
    char why[300];
};

static bool on_reply(struct tls_pool *pool, struct exchange *unused, const uint8_t *wire,
                     size_t size)
{
    (void)unused;
    struct client_exchange *exchange = CONTAINER_OF(pool, struct asking, pool)->exchange;
    memcpy(exchange->reply, wire, exchange->reply_size = size);
    event_base_loopbreak(pool->base);
    return true;
}

static void on_failure(struct tls_pool *pool, struct exchange *unused, const char *why)
{
    (void)unused;
    struct asking *asking = CONTAINER_OF(pool, struct asking, pool);
    snprintf(asking->why, sizeof asking->why, "%s", why);
    event_base_loopbreak(pool->base);
}

static bool ask_address(struct upstream server, const char *authorities,
                        struct client_exchange *exchange, struct problem *problem)
{
    struct asking asking = {{.base = event_base_new(),
                             .on_reply = on_reply,
                             .on_failure = on_failure,
                             .authorities = authorities,
                             .next_warning = UINT64_MAX},
                            exchange,
                            "it did not answer in time"};
    struct tls_query query;
    if (!asking.pool.base)
        return problem_set(problem, "out of memory");
    server.address = exchange->server;
    server.host = NULL;
    exchange->reply_size = 0;
    list_init(&asking.pool.connections);
    event_base_loopexit(asking.pool.base, &(struct timeval){.tv_sec = exchange->timeout_ms / 1000});
    if (tls_send(
            &asking.pool,
            &(struct outgoing){.to = server, .wire = exchange->query, .size = exchange->query_size},
            &query))
        event_base_dispatch(asking.pool.base);
    else
        on_failure(&asking.pool, NULL, strerror(errno));
    tls_cancel(&query);
    tls_close(&asking.pool);
    /* libevent frees a stream from the loop. */
    event_base_loop(asking.pool.base, EVLOOP_NONBLOCK);
    event_base_free(asking.pool.base);
    return exchange->reply_size || problem_set(problem, "no reply from %s: %s",
                                               address_text(&server.address).text, asking.why);
}

bool secure_query(const struct upstream *server, const char *authorities,
                  struct client_exchange *exchange, struct problem *problem)
{
    signal(SIGPIPE, SIG_IGN);
    exchange->server = server->address;
    if (!server->host)
        return ask_address(*server, authorities, exchange, problem);
    struct addrinfo *all;
    int error = getaddrinfo(name_display(server->host).text, NULL,
                            &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &all);
    if (error)
        return problem_set(problem, "cannot look up %.255s: %s", name_display(server->host).text,
                           gai_strerror(error));
    bool has_reply = false;
    for (const struct addrinfo *one = all; one && !has_reply; one = one->ai_next) {
        union socket_address found = {0};
        memcpy(&found, one->ai_addr, MIN_OF((size_t)one->ai_addrlen, sizeof found));
        exchange->server = address_from_socket(&found);
        exchange->server.port = server->address.port;
        has_reply = ask_address(*server, authorities, exchange, problem);
    }
    freeaddrinfo(all);
    return has_reply;
}
