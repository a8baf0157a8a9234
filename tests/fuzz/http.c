/* The targets whose input comes over HTTP. */
#include <sys/socket.h>
#include <unistd.h>

#include "base/limits.h"
#include "discovery/listings.h"
#include "fuzz.h"
#include "http/parser.h"
#include "http/proxy.h"
#include "http/version2.h"
#include "net/doh_client.h"
#include "net/nghttp2.h"
#include "serve/doh.h"

static struct doh_request *waiting;

static void answer_waiting(void)
{
    if (!waiting)
        return;
    if (waiting->query.size >= HEADER_SIZE)
        doh_send(waiting, waiting->query.data, waiting->query.size);
    doh_release(waiting);
    waiting = NULL;
}

/* Each query is echoed once the next has come, as if it had waited for the resolver. */
static void handle(struct http_request *request, void *context)
{
    (void)context;
    struct address client;
    request->peer = (struct address){.bytes = {127, 0, 0, 1}, .size = 4};
    proxy_find_client(request, &(struct access_list){.private = true}, &(struct link_prefixes){0},
                      &client);
    require(client.size == 4 || client.size == 16, "a client has an address");
    answer_waiting();
    waiting = doh_begin(request, client, false);
}

static void drop_reply(struct http_request *request, enum http_status status)
{
    (void)status;
    http_request_clear(request);
}

void fuzz_http1(struct text input)
{
    struct http_request request = {.send = drop_reply};
    size_t used = 0;
    enum http_status status = http_parse(input, &request, &used);
    require(status || input.length < (size_t)2 * LIMIT_HTTP_REQUEST_BYTES, "a request is bounded");
    if (status == HTTP_OK) {
        struct http_request shorter = {0};
        require(used && used <= input.length &&
                    http_parse(text_before(input, used - 1), &shorter, &used) == HTTP_INCOMPLETE,
                "a request ends with its last byte");
        http_request_clear(&shorter);
        handle(&request, NULL);
        answer_waiting();
    }
    http_request_clear(&request);
}

struct connection {
    struct stream stream;
    struct version2 *version2;
};

static enum stream_next serve(struct stream *stream)
{
    struct connection *connection = CONTAINER_OF(stream, struct connection, stream);
    if (!connection->version2)
        connection->version2 = version2_new(stream, handle, NULL);
    return version2_serve(connection->version2);
}

static void on_close(struct stream *stream)
{
    version2_free(CONTAINER_OF(stream, struct connection, stream)->version2);
}

/* The parts arrive one after the other, and the last query outlives the connection. */
void fuzz_http2(struct text input)
{
    static struct stream_service service = {.stream_size = sizeof(struct connection),
                                            .serve = serve,
                                            .on_close = on_close,
                                            .limit = 1,
                                            .idle_seconds = 60};
    int pair[2];
    if (!service.base)
        service.base = event_base_new();
    require(nghttp2_load() && !socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair),
            "HTTP/2 can be run");
    stream_service_open(&service);
    stream_accept(&service, pair[0], &(union socket_address){0});
    while (input.length) {
        struct text part = take_part(&input);
        send(pair[1], part.data, part.length, MSG_NOSIGNAL);
        event_base_loop(service.base, EVLOOP_NONBLOCK | EVLOOP_ONCE);
    }
    stream_service_close(&service);
    answer_waiting();
    close(pair[1]);
}

static void on_end(struct doh_query *query)
{
    require(query->reply.size <= MESSAGE_MAX_SIZE, "a reply is a DNS message at most");
}

/* What a forwarder sends, for three queries of which one is given up. */
void fuzz_https_forwarder(struct text input)
{
    static const uint8_t wire[HEADER_SIZE];
    struct doh_query queries[3];
    struct doh_client *client = doh_client_new("a", "/", on_end);
    struct evbuffer *from = evbuffer_new();
    struct evbuffer *to = evbuffer_new();
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        queries[i] = (struct doh_query){.wire = wire, .size = sizeof wire};
        doh_client_ask(client, &queries[i]);
    }
    bool is_open = doh_client_run(client, from, to);
    doh_client_cancel(client, &queries[1]);
    while (is_open && input.length) {
        struct text part = take_part(&input);
        evbuffer_add(from, part.data, part.length);
        is_open = doh_client_run(client, from, to);
    }
    doh_client_free(client);
    for (size_t i = 0; i < COUNT_OF(queries); i++)
        buffer_free(&queries[i].reply);
    evbuffer_free(from);
    evbuffer_free(to);
}

/* A listing of Docker or Traefik, a rule, or the file that keeps their names. */
void fuzz_listing(struct text input)
{
    struct found found = {
        .zone = (const uint8_t *)"\1z", .is_proxied = input.length & 1, .kind = "router"};
    struct buffer file = framed_file(input);
    struct buffer again = {0};
    struct problem problem;
    found_read(cursor_over(file.data, file.size), found.zone, &again, &problem);
    file.size = again.size = 0;
    found_add_rule(&found, input);
    listings_read_containers(input, &found, &problem);
    listings_read_routers(input, &found, &problem);
    found_finish(&found, &problem);
    found_write(&found.leases, &file);
    require(found_read(cursor_over(file.data, file.size), found.zone, &again, &problem) &&
                again.size == found.leases.size,
            "every name is in the zone, and reads back");
    buffer_free(&found.leases);
    buffer_free(&again);
    buffer_free(&file);
}
