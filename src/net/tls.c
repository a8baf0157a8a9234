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
    struct doh_client *doh; /* NULL: plain DNS over TLS */
    struct event *idle, *flush;
    uint64_t silent_since; /* 0: nothing has been asked since the last reply */
    bool has_answered, has_connected;
    bool for_time_server; /* its certificate need not be valid yet */
    bool retired;         /* it takes no new queries */
    struct upstream to;
    struct arena texts;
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
    if (connection->flush)
        event_free(connection->flush);
    doh_client_free(connection->doh);
    arena_free(&connection->texts);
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
    snprintf(why, size, "its certificate is refused for %s: %s", connection->to.tls_name,
             X509_verify_cert_error_string(verify_result));
    if (log_is_due(&connection->pool->next_warning, clock_milliseconds())) {
        log_warning("%s://%s: %s; check the name after '#', resolver.ca-file and the clock",
                    connection->doh ? "https" : "tls", address_text(&connection->to.address).text,
                    why);
    }
}

static bool dispatch(struct tls_pool *pool, const struct upstream *to, struct tls_query *query);

/* A server may close a connection at any time (RFC 7766, 6.2.4). The query is in no list. */
static void ask_again(struct tls_connection *connection, struct tls_query *query, bool may_retry,
                      const char *why)
{
    query->closed_in_a_row =
        connection->has_answered && connection->retired ? 0 : query->closed_in_a_row + 1;
    query->connection = NULL;
    if (!may_retry || query->closed_in_a_row > MAX_CLOSED_IN_A_ROW ||
        !dispatch(connection->pool, &connection->to, query))
        connection->pool->on_failure(connection->pool, query->exchange, why);
}

static void on_doh_end(struct doh_query *doh)
{
    struct tls_query *query = CONTAINER_OF(doh, struct tls_query, doh);
    struct tls_connection *connection = query->connection;
    struct tls_pool *pool = connection->pool;
    struct buffer reply = doh->reply;
    char why[64] = "its reply over HTTPS is to another question";
    doh->reply = (struct buffer){0};
    list_remove(&query->link);
    query->connection = NULL;
    connection->retired |= doh_client_is_ending(connection->doh);
    close_when_idle(connection);
    if (doh->status) {
        connection->silent_since = 0;
        connection->has_answered = true;
    }
    if (doh->status / 100 != 2)
        snprintf(why, sizeof why, "it answered with the HTTP status %u", doh->status);
    if (!doh->status)
        ask_again(connection, query, true, "it reset the HTTP/2 stream");
    else if (doh->status / 100 != 2 || !reply.size ||
             !pool->on_reply(pool, query->exchange, reply.data, reply.size))
        pool->on_failure(pool, query->exchange, why);
    buffer_free(&reply);
}

static void take_messages(struct tls_connection *connection)
{
    size_t size;
    for (const uint8_t *wire; (wire = frame_peek(connection->stream, &size));
         frame_drop(connection->stream, size)) {
        connection->silent_since = 0;
        connection->has_answered = true;
        /* Two queries may have one ID; the resolver tells them apart by their question. */
        for (struct list *link = connection->queries.next; link != &connection->queries;
             link = link->next) {
            struct tls_query *query = CONTAINER_OF(link, struct tls_query, link);
            if (size >= 2 && !memcmp(query->wire, wire, 2) &&
                connection->pool->on_reply(connection->pool, query->exchange, wire, size))
                break;
        }
    }
}

/* False if the connection is lost. */
static bool take_input(struct tls_connection *connection)
{
    if (!connection->doh) {
        take_messages(connection);
        return true;
    }
    bool is_open = doh_client_run(connection->doh, bufferevent_get_input(connection->stream),
                                  bufferevent_get_output(connection->stream));
    if (doh_client_is_ending(connection->doh))
        retire(connection);
    return is_open;
}

static void abandon(struct tls_connection *connection, bool may_retry, const char *why)
{
    connection->retired = true;
    while (!list_is_empty(&connection->queries))
        ask_again(connection, CONTAINER_OF(list_pop(&connection->queries), struct tls_query, link),
                  may_retry, why);
    free_connection(connection);
}

static void on_data(struct bufferevent *stream, void *connection)
{
    (void)stream;
    if (!take_input(connection))
        abandon(connection, true, "it ended the HTTP/2 connection");
}

/* Frames are made from the loop, as the library cannot make them inside its own callbacks. */
static void on_flush(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct tls_connection *connection = context;
    if (connection->has_connected)
        on_data(connection->stream, connection);
}

/* A write fails as soon as the server has closed, while its last replies are still unread. */
static void read_last_replies(struct tls_connection *connection)
{
    struct evbuffer *input = bufferevent_get_input(connection->stream);
    uint8_t data[4096];
    for (int size; (size = SSL_read(bufferevent_openssl_get_ssl(connection->stream), data,
                                    sizeof data)) > 0 &&
                   evbuffer_add(input, data, (size_t)size) == 0 && take_input(connection);) {
    }
    ERR_clear_error();
    take_input(connection);
}

static bool speaks_http2(const struct tls_connection *connection)
{
    const unsigned char *name;
    unsigned length;
    SSL_get0_alpn_selected(bufferevent_openssl_get_ssl(connection->stream), &name, &length);
    return length;
}

static void on_event(struct bufferevent *stream, short what, void *context)
{
    struct tls_connection *connection = context;
    char why[400];
    connection->has_connected |= what & BEV_EVENT_CONNECTED;
    if (what & (BEV_EVENT_EOF | BEV_EVENT_ERROR)) {
        explain_failure(connection, what, why, sizeof why);
        connection->retired = true;
        if (connection->has_connected)
            read_last_replies(connection);
        abandon(connection, connection->has_connected, why);
    } else if (connection->doh && !speaks_http2(connection)) {
        abandon(connection, false, "it does not speak HTTP/2");
    } else if (connection->doh) {
        on_data(stream, connection);
    }
}

static bool prepare_doh(struct tls_connection *connection, const char *path)
{
    const char *name = connection->to.tls_name;
    size_t size = strlen(name) + sizeof "[]:65535";
    char *authority = arena_alloc(&connection->texts, size);
    connection->to.path = arena_copy_text(&connection->texts, path, strlen(path));
    connection->flush = evtimer_new(connection->pool->base, on_flush, connection);
    if (!authority || !connection->to.path || !connection->flush)
        return false;
    int length = snprintf(authority, size, strchr(name, ':') ? "[%s]" : "%s", name);
    if (connection->to.address.port != HTTPS_PORT)
        snprintf(authority + length, size - (size_t)length, ":%u", connection->to.address.port);
    return (connection->doh = doh_client_new(authority, connection->to.path, on_doh_end));
}

static SSL *prepare(struct tls_connection *connection, const struct upstream *to)
{
    errno = ENOMEM;
    connection->to.address = to->address;
    connection->to.tls_name =
        arena_copy_text(&connection->texts, to->tls_name, strlen(to->tls_name));
    connection->idle = evtimer_new(connection->pool->base, on_idle, connection);
    if (!connection->to.tls_name || !connection->idle ||
        (to->path && !prepare_doh(connection, to->path)))
        return NULL;
    SSL *session = new_session(connection->pool, to->tls_name);
    if (session && connection->for_time_server)
        allow_for_slow_clock(session);
    if (session && to->path)
        SSL_set_alpn_protos(session, (const unsigned char *)"\2h2", 3);
    errno = ENOMEM;
    return session;
}

static struct tls_connection *open_connection(struct tls_pool *pool, const struct upstream *to,
                                              bool for_time_server)
{
    struct tls_connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    connection->pool = pool;
    connection->for_time_server = for_time_server;
    list_init(&connection->queries);
    list_append(&pool->connections, &connection->link);
    SSL *session = prepare(connection, to);
    int fd = session ? socket_connect(&to->address, SOCK_STREAM) : -1;
    int error = fd < 0 ? errno : ENOMEM;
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
            !upstream_equal(&connection->to, to))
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
    if (connection->doh)
        event_active(connection->flush, EV_TIMEOUT, 0);
    if (connection->doh ? !doh_client_ask(connection->doh, &query->doh)
                        : !frame_write(connection->stream, query->wire, query->size)) {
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
                                .doh = {.wire = query->wire, .size = outgoing->size},
                                .size = outgoing->size};
    memcpy(query->wire, outgoing->wire, outgoing->size);
    return dispatch(pool, &outgoing->to, query);
}

void tls_cancel(struct tls_query *query)
{
    buffer_free(&query->doh.reply);
    if (!query->connection)
        return;
    if (query->connection->doh)
        doh_client_cancel(query->connection->doh, &query->doh);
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
