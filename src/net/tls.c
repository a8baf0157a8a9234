#include "net/tls.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "net/frame.h"
#include "net/socket.h"
#include "os/clock.h"
#include "os/log.h"

enum {
    IDLE_SECONDS = 30,
    STALLED_MS = 1500, /* a NAT may have dropped the connection without a word */
    MAX_CLOSED_IN_A_ROW = 3,

};

struct tls_connection {
    struct list link, queries;
    struct tls_pool *pool;
    struct bufferevent *stream;
    struct event *idle;
    uint64_t silent_since; /* 0: nothing has been asked since the last reply */
    bool has_answered, has_connected;
    bool for_time_server; /* its certificate need not be valid yet */
    bool retired;         /* it takes no new queries */
    struct address address;
    char name[];
};

static bool load_authorities(SSL_CTX *context, const char *pem)
{
    if (!pem)
        return SSL_CTX_set_default_verify_paths(context);
    BIO *input = BIO_new_mem_buf(pem, -1);
    for (X509 *certificate; input && (certificate = PEM_read_bio_X509_AUX(input, NULL, NULL, NULL));
         X509_free(certificate))
        X509_STORE_add_cert(SSL_CTX_get_cert_store(context), certificate);
    BIO_free(input);
    ERR_clear_error();
    return input;
}

static int accept_early(int is_valid, X509_STORE_CTX *chain)
{
    if (is_valid || X509_STORE_CTX_get_error(chain) != X509_V_ERR_CERT_NOT_YET_VALID)
        return is_valid;
    X509_STORE_CTX_set_error(chain, X509_V_OK);
    return 1;
}

/* The name, the signatures and the expiry are still checked. */
static void allow_for_slow_clock(SSL *session)
{
    SSL_set_verify(session, SSL_VERIFY_PEER, accept_early);
    X509_VERIFY_PARAM_set_time(SSL_get0_param(session), MAX_OF(time(NULL), (time_t)RELEASE_TIME));
}

static SSL *new_session(struct tls_pool *pool, const char *name)
{
    if (!pool->context) {
        SSL_CTX *context = SSL_CTX_new(TLS_client_method());
        if (!context || !SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) ||
            !load_authorities(context, pool->authorities)) {
            SSL_CTX_free(context);
            return NULL;
        }
        SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
        pool->context = context;
    }
    SSL *session = SSL_new(pool->context);
    struct address address;
    if (session &&
        (address_parse(text_of(name), 0, &address)
             ? X509_VERIFY_PARAM_set1_ip(SSL_get0_param(session), address.bytes, address.size)
             : SSL_set1_host(session, name) && SSL_set_tlsext_host_name(session, name))) {
        SSL_set_hostflags(session, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
        return session;
    }
    SSL_free(session);
    return NULL;
}

static void free_connection(struct tls_connection *connection)
{
    list_remove(&connection->link);
    if (connection->stream)
        bufferevent_free(connection->stream);
    if (connection->idle)
        event_free(connection->idle);
    free(connection);
}

/* A connection is only freed from its own events, never under the resolver's feet. */
static void close_when_idle(struct tls_connection *connection)
{
    if (list_is_empty(&connection->queries))
        event_add(connection->idle,
                  &(struct timeval){.tv_sec = connection->retired ? 0 : IDLE_SECONDS});
}

static void on_idle(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct tls_connection *connection = context;
    if (list_is_empty(&connection->queries))
        free_connection(connection);
}

static void retire(struct tls_connection *connection)
{
    connection->retired = true;
    close_when_idle(connection);
}

static void on_data(struct bufferevent *stream, void *context)
{
    struct tls_connection *connection = context;
    size_t size;
    for (const uint8_t *wire; (wire = frame_peek(stream, &size)); frame_drop(stream, size)) {
        connection->silent_since = 0;
        connection->has_answered = true;
        /* Two queries may have one ID; the resolver tells them apart by their question. */
        for (struct list *link = connection->queries.next; link != &connection->queries;
             link = link->next) {
            struct tls_query *query = CONTAINER_OF(link, struct tls_query, link);
            if (size >= 2 && !memcmp(query->wire, wire, 2) &&
                resolver_receive(query->exchange, wire, size, clock_nanoseconds()))
                break;
        }
    }
    event_active(connection->pool->wake, EV_TIMEOUT, 0);
}

static void explain_failure(struct tls_connection *connection, short what, char *why, size_t size)
{
    const char *cause =
        what & BEV_EVENT_EOF || !errno ? "it closed the connection" : strerror(errno);
    long verify_result = SSL_get_verify_result(bufferevent_openssl_get_ssl(connection->stream));
    for (unsigned long error; (error = bufferevent_get_openssl_error(connection->stream));)
        if (ERR_reason_error_string(error))
            cause = ERR_reason_error_string(error);
    if (verify_result == X509_V_OK) {
        snprintf(why, size, "TLS: %s", cause);
        return;
    }
    snprintf(why, size, "its certificate is refused for %s: %s", connection->name,
             X509_verify_cert_error_string(verify_result));
    if (log_is_due(&connection->pool->next_warning, clock_milliseconds())) {
        log_warning("tls://%s: %s; check the name after '#', resolver.ca-file and the clock",
                    address_text(&connection->address).text, why);
    }
}

static bool dispatch(struct tls_pool *pool, const struct upstream *to, struct tls_query *query);

/* A write fails as soon as the server has closed, while its last replies are still unread. */
static void read_last_replies(struct tls_connection *connection)
{
    struct evbuffer *input = bufferevent_get_input(connection->stream);
    uint8_t data[4096];
    for (int size; (size = SSL_read(bufferevent_openssl_get_ssl(connection->stream), data,
                                    sizeof data)) > 0 &&
                   evbuffer_add(input, data, (size_t)size) == 0;)
        on_data(connection->stream, connection);
    ERR_clear_error();
    on_data(connection->stream, connection);
}

static void on_event(struct bufferevent *stream, short what, void *context)
{
    (void)stream;
    struct tls_connection *connection = context;
    char why[400];
    connection->has_connected |= what & BEV_EVENT_CONNECTED;
    if (!(what & (BEV_EVENT_EOF | BEV_EVENT_ERROR)))
        return;
    explain_failure(connection, what, why, sizeof why);
    connection->retired = true;
    if (connection->has_connected)
        read_last_replies(connection);
    while (!list_is_empty(&connection->queries)) {
        struct tls_query *query =
            CONTAINER_OF(list_pop(&connection->queries), struct tls_query, link);
        /* A server may close a connection at any time (RFC 7766, 6.2.4). */
        query->closed_in_a_row = connection->has_answered ? 0 : query->closed_in_a_row + 1;
        bool again = connection->has_connected && query->closed_in_a_row <= MAX_CLOSED_IN_A_ROW;
        query->connection = NULL;
        if (!again || !dispatch(connection->pool,
                                &(struct upstream){connection->address, connection->name}, query))
            resolver_give_up(query->exchange, why, clock_nanoseconds());
    }
    event_active(connection->pool->wake, EV_TIMEOUT, 0);
    free_connection(connection);
}

static struct tls_connection *open_connection(struct tls_pool *pool, const struct upstream *to,
                                              bool for_time_server)
{
    size_t name_size = strlen(to->tls_name) + 1;
    struct tls_connection *connection = calloc(1, sizeof *connection + name_size);
    if (!connection)
        return NULL;
    connection->pool = pool;
    connection->address = to->address;
    connection->for_time_server = for_time_server;
    memcpy(connection->name, to->tls_name, name_size);
    list_init(&connection->queries);
    list_append(&pool->connections, &connection->link);
    connection->idle = evtimer_new(pool->base, on_idle, connection);
    SSL *session = connection->idle ? new_session(pool, to->tls_name) : NULL;
    if (session && for_time_server)
        allow_for_slow_clock(session);
    int fd = session ? socket_connect(&to->address, SOCK_STREAM) : -1;
    int error = session && fd < 0 ? errno : ENOMEM;
    /* libevent takes the session even if it fails, but the socket only if it succeeds. */
    if (fd < 0)
        SSL_free(session);
    else if (!(connection->stream = bufferevent_openssl_socket_new(
                   pool->base, fd, session, BUFFEREVENT_SSL_CONNECTING,
                   BEV_OPT_CLOSE_ON_FREE | BEV_OPT_DEFER_CALLBACKS)))
        close(fd);
    if (connection->stream) {
        bufferevent_setcb(connection->stream, on_data, NULL, on_event, connection);
        if (bufferevent_enable(connection->stream, EV_READ) == 0)
            return connection;
    }
    free_connection(connection);
    errno = error;
    return NULL;
}

static struct tls_connection *find_connection(struct tls_pool *pool, const struct upstream *to,
                                              bool for_time_server, uint64_t now)
{
    for (struct list *link = pool->connections.next; link != &pool->connections;
         link = link->next) {
        struct tls_connection *connection = CONTAINER_OF(link, struct tls_connection, link);
        if (connection->retired || connection->for_time_server != for_time_server ||
            !address_equal(&connection->address, &to->address) ||
            strcmp(connection->name, to->tls_name) != 0)
            continue;
        if (!connection->silent_since || now - connection->silent_since < STALLED_MS)
            return connection;
        retire(connection);
    }
    return open_connection(pool, to, for_time_server);
}

static bool dispatch(struct tls_pool *pool, const struct upstream *to, struct tls_query *query)
{
    uint64_t now = clock_milliseconds();
    struct tls_connection *connection = find_connection(pool, to, query->for_time_server, now);
    if (!connection)
        return false;
    if (!frame_write(connection->stream, query->wire, query->size)) {
        retire(connection);
        errno = ENOMEM;
        return false;
    }
    if (!connection->silent_since)
        connection->silent_since = now;
    query->connection = connection;
    list_append(&connection->queries, &query->link);
    return true;
}

bool tls_send(struct tls_pool *pool, const struct outgoing *outgoing, struct tls_query *query)
{
    *query = (struct tls_query){.exchange = outgoing->exchange,
                                .for_time_server = outgoing->for_time_server,
                                .size = outgoing->size};
    memcpy(query->wire, outgoing->wire, outgoing->size);
    return dispatch(pool, &outgoing->to, query);
}

void tls_cancel(struct tls_query *query)
{
    if (!query->connection)
        return;
    list_remove(&query->link);
    close_when_idle(query->connection);
}

void tls_set_authorities(struct tls_pool *pool, const char *authorities)
{
    bool same = !strcmp(authorities ? authorities : "", pool->authorities ? pool->authorities : "");
    pool->authorities = authorities;
    if (same)
        return;
    SSL_CTX_free(pool->context);
    pool->context = NULL;
    for (struct list *link = pool->connections.next; link != &pool->connections; link = link->next)
        retire(CONTAINER_OF(link, struct tls_connection, link));
}

void tls_close(struct tls_pool *pool)
{
    while (!list_is_empty(&pool->connections))
        free_connection(CONTAINER_OF(list_pop(&pool->connections), struct tls_connection, link));
    SSL_CTX_free(pool->context);
}
