#include "net/tcp.h"

#include "base/limits.h"
#include "dns/cursor.h"
#include "dns/protocol.h"

struct tcp_client {
    struct stream stream;
    struct tcp_producer producer;
};

static void end_producer(struct stream *stream)
{
    struct tcp_client *client = CONTAINER_OF(stream, struct tcp_client, stream);
    if (client->producer.next)
        client->producer.end(client->producer.context);
    client->producer.next = NULL;
}

static bool has_room(const struct tcp_client *client)
{
    return !client->producer.next && client->stream.holds < LIMIT_TCP_PIPELINE &&
           stream_backlog(&client->stream) < LIMIT_TCP_BACKLOG_BYTES;
}

/* True if it made progress. */
static bool produce(struct tcp_client *client)
{
    bool produced = false;
    for (size_t size; client->producer.next && !client->stream.output.failed &&
                      stream_backlog(&client->stream) < LIMIT_TCP_BACKLOG_BYTES;
         produced = true) {
        const uint8_t *wire = client->producer.next(client->producer.context, &size);
        if (wire)
            tcp_send(client, wire, size);
        else
            end_producer(&client->stream);
    }
    return produced;
}

static enum stream_next serve(struct stream *stream)
{
    struct tcp_client *client = CONTAINER_OF(stream, struct tcp_client, stream);
    const struct tcp_service *service = CONTAINER_OF(stream->service, struct tcp_service, streams);
    struct cursor rest = cursor_over(stream->input.data, stream->input.size);
    bool has_produced = produce(client);
    size_t used = 0;
    for (; has_room(client); used = rest.at) {
        size_t size = cursor_u16(&rest);
        const uint8_t *wire = cursor_take(&rest, size);
        if (!wire)
            break;
        if (size < HEADER_SIZE) {
            stream->has_ended = true;
            used = stream->input.size;
            break;
        }
        service->on_message(service->context, client, wire, size);
        produce(client);
    }
    stream_consume(stream, used);
    if (used || has_produced)
        stream_note_activity(stream);
    return !has_room(client)                     ? STREAM_WAIT
           : stream->has_ended && !stream->holds ? STREAM_FINISH
                                                 : STREAM_READ;
}

void tcp_open(struct tcp_service *service, struct event_base *base, bool uses_tls)
{
    service->streams = (struct stream_service){.base = base,
                                               .stream_size = sizeof(struct tcp_client),
                                               .serve = serve,
                                               .on_close = end_producer,
                                               .limit = LIMIT_TCP_CLIENTS,
                                               .idle_seconds = uses_tls ? LIMIT_TLS_IDLE_SECONDS
                                                                        : LIMIT_TCP_IDLE_SECONDS,
                                               .uses_tls = uses_tls,
                                               .protocols = "\3dot"};
    stream_service_open(&service->streams);
}

bool tcp_is_encrypted(const struct tcp_client *client)
{
    return client->stream.service->uses_tls;
}

const struct address *tcp_client_address(const struct tcp_client *client)
{
    return &client->stream.address;
}

void tcp_send(struct tcp_client *client, const uint8_t *wire, size_t size)
{
    if (client->stream.fd < 0)
        return;
    buffer_add_u16(&client->stream.output, (uint16_t)size);
    buffer_add(&client->stream.output, wire, size);
    stream_wake(&client->stream);
}

void tcp_stream(struct tcp_client *client, struct tcp_producer producer)
{
    client->producer = producer;
}

void tcp_hold(struct tcp_client *client)
{
    stream_hold(&client->stream);
}

void tcp_release(struct tcp_client *client)
{
    stream_release(&client->stream);
}
