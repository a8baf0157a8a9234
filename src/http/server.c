#include "http/server.h"

#include <stdlib.h>

#include "base/limits.h"
#include "http/parser.h"
#include "http/version2.h"
#include "net/nghttp2.h"

struct connection {
    struct stream stream;
    struct version2 *version2; /* or NULL */
    bool has_begun, is_closing;
};

static void send_reply(struct http_request *request, enum http_status status)
{
    struct connection *connection = request->connection;
    struct buffer *out = &connection->stream.output;
    struct text name;
    struct text value;
    connection->is_closing |= !request->keeps_connection;
    if (connection->stream.fd >= 0) {
        buffer_printf(out, "HTTP/1.1 %u %s\r\n%s", status, http_status_text(status),
                      connection->is_closing ? "Connection: close\r\n" : "");
        for (size_t at = 0; http_next_field(&request->reply_fields, &at, &name, &value);) {
            /* Names have their usual capitals, for the clients in routers that insist on them. */
            for (size_t i = 0; i < name.length; i++)
                buffer_add_u8(out, (uint8_t)(i && name.data[i - 1] != '-' ? name.data[i]
                                                                          : name.data[i] & ~0x20));
            buffer_printf(out, ": %s\r\n", value.data);
        }
        buffer_add_text(out, "\r\n");
        buffer_add(out, request->body.data, request->body.size);
    }
    http_request_clear(request);
    free(request);
    stream_release(&connection->stream);
}

/* False if there is no whole request yet. */
static bool take_request(struct connection *connection)
{
    struct stream *stream = &connection->stream;
    const struct http_server *server = CONTAINER_OF(stream->service, struct http_server, streams);
    struct http_request parsed = {.peer = stream->address,
                                  .is_encrypted = stream->tls,
                                  .send = send_reply,
                                  .connection = connection};
    size_t used = 0;
    enum http_status status =
        stream->input.size
            ? http_parse((struct text){(const char *)stream->input.data, stream->input.size},
                         &parsed, &used)
            : HTTP_INCOMPLETE;
    struct http_request *request = status ? malloc(sizeof *request) : NULL;
    if (!request) {
        http_request_clear(&parsed);
        connection->is_closing = status;
        return false;
    }
    *request = parsed;
    stream_hold(stream);
    if (status == HTTP_OK) {
        stream_consume(stream, used);
        server->handle(request, server->context);
    } else {
        request->keeps_connection = false;
        http_reply_text(request, status, http_status_text(status));
    }
    return true;
}

static enum stream_next serve(struct stream *stream)
{
    struct connection *connection = CONTAINER_OF(stream, struct connection, stream);
    const struct http_server *server = CONTAINER_OF(stream->service, struct http_server, streams);
    if (!connection->has_begun && stream_speaks(stream, "h2") &&
        !(connection->version2 = version2_new(stream, server->handle, server->context)))
        return STREAM_ABORT;
    connection->has_begun = true;
    if (connection->version2)
        return version2_serve(connection->version2);
    /* Replies go in the order of the requests, so one waits for the last. */
    while (!connection->is_closing && !stream->holds &&
           stream_backlog(stream) < LIMIT_TCP_BACKLOG_BYTES)
        if (!take_request(connection))
            return connection->is_closing || stream->has_ended ? STREAM_FINISH : STREAM_READ;
    return connection->is_closing ? STREAM_FINISH : STREAM_WAIT;
}

static void on_close(struct stream *stream)
{
    version2_free(CONTAINER_OF(stream, struct connection, stream)->version2);
}

void http_server_open(struct http_server *server, struct event_base *base, bool uses_tls)
{
    server->streams = (struct stream_service){
        .base = base,
        .stream_size = sizeof(struct connection),
        .serve = serve,
        .on_close = on_close,
        .limit = uses_tls ? LIMIT_TCP_CLIENTS : LIMIT_HTTP_CLIENTS,
        .idle_seconds = uses_tls ? LIMIT_TLS_IDLE_SECONDS : LIMIT_HTTP_SECONDS,
        .uses_tls = uses_tls,
        .protocols = "\10http/1.1"};
    stream_service_open(&server->streams);
}

bool http_server_add_version_2(struct http_server *server)
{
    if (!nghttp2_load())
        return false;
    server->streams.protocols = "\2h2\10http/1.1";
    return true;
}
