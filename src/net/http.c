#include "net/http.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/limits.h"
#include "net/socket.h"
#include "os/clock.h"

/* libevent bounds neither the number of connections nor their age. So each is held here as well,
 * and shut down when it is too old or its place is needed. */
struct http {
    struct evhttp *server;
    struct evconnlistener *listener;
    struct event *sweep;
    size_t next;
    struct {
        struct bufferevent *stream;
        uint64_t opened;
    } held[LIMIT_HTTP_CLIENTS];
};

static void let_go(struct http *http, size_t slot)
{
    struct bufferevent *stream = http->held[slot].stream;
    if (!stream)
        return;
    shutdown(bufferevent_getfd(stream), SHUT_RDWR);
    bufferevent_decref(stream);
    http->held[slot].stream = NULL;
}

/* libevent buffers an unfinished chunk size without limit, and spins on it under a watermark. */
static void limit_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *stream)
{
    if (change->n_added && evbuffer_get_length(input) > (size_t)2 * LIMIT_HTTP_REQUEST_BYTES)
        shutdown(bufferevent_getfd(stream), SHUT_RDWR);
}

static struct bufferevent *new_stream(struct event_base *base, void *context)
{
    struct http *http = context;
    size_t slot = http->next++ % LIMIT_HTTP_CLIENTS;
    let_go(http, slot);
    struct bufferevent *stream = bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE);
    if (stream) {
        bufferevent_incref(stream);
        evbuffer_add_cb(bufferevent_get_input(stream), limit_input, stream);
    }
    http->held[slot].stream = stream;
    http->held[slot].opened = clock_milliseconds();

    return stream;
}

/* libevent clears a stream's callbacks when it has finished with it. */
static bool is_finished(struct bufferevent *stream)
{
    bufferevent_event_cb on_event = NULL;
    if (stream)
        bufferevent_getcb(stream, NULL, NULL, &on_event, NULL);
    return !on_event;
}

static void on_sweep(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct http *http = context;
    for (size_t slot = 0; slot < LIMIT_HTTP_CLIENTS; slot++)
        if (is_finished(http->held[slot].stream) ||
            clock_milliseconds() - http->held[slot].opened > LIMIT_HTTP_SECONDS * UINT64_C(1000))
            let_go(http, slot);
    evconnlistener_enable(http->listener);
}

/* With no descriptors left, the listener would wake the loop without end. It rests until the sweep.
 */
static void on_accept_error(struct evconnlistener *listener, void *context)
{
    (void)context;
    evconnlistener_disable(listener);
}

struct http *http_open(struct event_base *base, const struct address *address, http_handler *handle,
                       void *context)
{
    struct http *http = calloc(1, sizeof *http);
    int fd = http ? socket_listen(address, SOCK_STREAM, false) : -1;
    if (fd < 0) {
        free(http);
        return NULL;
    }
    http->server = evhttp_new(base);
    http->sweep = event_new(base, -1, EV_PERSIST, on_sweep, http);
    struct evhttp_bound_socket *bound =
        http->server && http->sweep ? evhttp_accept_socket_with_handle(http->server, fd) : NULL;
    if (!bound) {
        close(fd);
        http_close(http);
        errno = ENOMEM;
        return NULL;
    }
    http->listener = evhttp_bound_socket_get_listener(bound);
    evconnlistener_set_error_cb(http->listener, on_accept_error);
    evhttp_set_allowed_methods(http->server, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD | EVHTTP_REQ_POST);
    evhttp_set_max_headers_size(http->server, LIMIT_HTTP_REQUEST_BYTES);
    evhttp_set_max_body_size(http->server, 0);
    evhttp_set_timeout(http->server, LIMIT_HTTP_SECONDS);
    evhttp_set_bevcb(http->server, new_stream, http);
    evhttp_set_gencb(http->server, handle, context);
    event_add(http->sweep, &(struct timeval){.tv_sec = 1});
    return http;
}

void http_close(struct http *http)
{
    if (!http)
        return;
    if (http->server)
        evhttp_free(http->server);
    for (size_t slot = 0; slot < LIMIT_HTTP_CLIENTS; slot++)
        let_go(http, slot);
    if (http->sweep)
        event_free(http->sweep);
    free(http);
}

void http_reply(struct evhttp_request *request, int status, const char *type, struct buffer *body)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    size_t size = evhttp_request_get_command(request) == EVHTTP_REQ_HEAD ? 0 : body->size;
    evhttp_add_header(headers, "Content-Type", type);
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "Connection", "close");
    if (body->failed ||
        evbuffer_add(evhttp_request_get_output_buffer(request), buffer_text(body), size))
        status = HTTP_INTERNAL;
    evhttp_send_reply(request, status, NULL, NULL);
    buffer_free(body);
}

struct address http_client_address(struct evhttp_request *request)
{
    union socket_address peer = {.any.sa_family = AF_INET};
    getpeername(bufferevent_getfd(
                    evhttp_connection_get_bufferevent(evhttp_request_get_connection(request))),
                &peer.any, &(socklen_t){sizeof peer});
    return address_from_socket(&peer);
}

void http_reply_text(struct evhttp_request *request, int status, const char *text)
{
    struct buffer body = {0};
    buffer_add_text(&body, text);
    http_reply(request, status, HTTP_PLAIN_TEXT, &body);
}

struct text http_field(const struct evkeyvalq *fields, const char *name)
{
    const char *value = evhttp_find_header(fields, name);
    return text_of(value ? value : "");
}
