#include "net/doh_client.h"

#include <errno.h>

#include "net/nghttp2.h"

#ifdef HAVE_LIBNGHTTP2
#include <stdio.h>
#include <stdlib.h>

#include "dns/protocol.h"

struct doh_client {
    nghttp2_session *session;
    void (*on_end)(struct doh_query *query);
    const char *authority, *path;
    bool is_ending;
};

/* The ID is 0 on the way, so that caches find queries alike (RFC 8484, 4.1). */
static ssize_t read_query(nghttp2_session *session, int32_t id, uint8_t *room, size_t size,
                          uint32_t *flags, nghttp2_data_source *source, void *client)
{
    (void)source, (void)client;
    struct doh_query *query = nghttp2.session_get_stream_user_data(session, id);
    if (!query)
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    size = MIN_OF(size, query->size - query->sent);
    for (size_t i = 0; i < size; i++, query->sent++)
        room[i] = query->sent < 2 ? 0 : query->wire[query->sent];
    if (query->sent == query->size)
        *flags |= NGHTTP2_DATA_FLAG_EOF;
    return (ssize_t)size;
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
                     size_t name_length, const uint8_t *value, size_t value_length, uint8_t flags,
                     void *client)
{
    (void)flags, (void)client;
    struct doh_query *query = nghttp2.session_get_stream_user_data(session, frame->hd.stream_id);
    uint64_t status;
    if (query && text_is((struct text){(const char *)name, name_length}, ":status") &&
        text_to_number((struct text){(const char *)value, value_length}, 999, &status))
        query->status = (unsigned)status;
    return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *data,
                   size_t size, void *client)
{
    (void)flags, (void)client;
    struct doh_query *query = nghttp2.session_get_stream_user_data(session, id);
    if (query && query->reply.size + size > MESSAGE_MAX_SIZE)
        return NGHTTP2_ERR_CALLBACK_FAILURE;
    if (query)
        buffer_add(&query->reply, data, size);
    return 0;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *client)
{
    (void)session;
    ((struct doh_client *)client)->is_ending |= frame->hd.type == NGHTTP2_GOAWAY;
    return 0;
}

static int on_stream_close(nghttp2_session *session, int32_t id, uint32_t error, void *client)
{
    struct doh_query *query = nghttp2.session_get_stream_user_data(session, id);
    if (!query)
        return 0;
    query->stream_id = 0;
    if (error || query->reply.failed)
        query->status = 0;
    if (query->reply.size >= 2)
        memcpy(query->reply.data, query->wire, 2);
    ((struct doh_client *)client)->on_end(query);
    return 0;
}

struct doh_client *doh_client_new(const char *authority, const char *path,
                                  void (*on_end)(struct doh_query *query))
{
    nghttp2_session_callbacks *callbacks = NULL;
    errno = ELIBACC;
    struct doh_client *client = nghttp2_load() ? malloc(sizeof *client) : NULL;
    if (!client)
        return NULL;
    *client = (struct doh_client){.on_end = on_end, .authority = authority, .path = path};
    if (!nghttp2.session_callbacks_new(&callbacks)) {
        nghttp2.session_callbacks_set_on_header_callback(callbacks, on_header);
        nghttp2.session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
        nghttp2.session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
        nghttp2.session_callbacks_set_on_stream_close_callback(callbacks, on_stream_close);
        if (nghttp2.session_client_new(&client->session, callbacks, client))
            client->session = NULL;
    }
    nghttp2.session_callbacks_del(callbacks);
    if (client->session &&
        !nghttp2.submit_settings(client->session, NGHTTP2_FLAG_NONE,
                                 &(nghttp2_settings_entry){NGHTTP2_SETTINGS_ENABLE_PUSH, 0}, 1))
        return client;
    doh_client_free(client);
    errno = ENOMEM;
    return NULL;
}

void doh_client_free(struct doh_client *client)
{
    if (client)
        nghttp2.session_del(client->session);
    free(client);
}

bool doh_client_ask(struct doh_client *client, struct doh_query *query)
{
    char length[24];
    snprintf(length, sizeof length, "%zu", query->size);
    const nghttp2_nv fields[] = {nghttp2_field(":method", "POST"),
                                 nghttp2_field(":scheme", "https"),
                                 nghttp2_field(":authority", client->authority),
                                 nghttp2_field(":path", client->path),
                                 nghttp2_field("accept", "application/dns-message"),
                                 nghttp2_field("content-type", "application/dns-message"),
                                 nghttp2_field("content-length", length)};
    query->sent = query->status = 0;
    buffer_free(&query->reply);
    query->stream_id =
        nghttp2.submit_request(client->session, NULL, fields, COUNT_OF(fields),
                               &(nghttp2_data_provider){.read_callback = read_query}, query);
    return query->stream_id > 0;
}

void doh_client_cancel(struct doh_client *client, struct doh_query *query)
{
    if (query->stream_id <= 0)
        return;
    nghttp2.session_set_stream_user_data(client->session, query->stream_id, NULL);
    nghttp2.submit_rst_stream(client->session, NGHTTP2_FLAG_NONE, query->stream_id, NGHTTP2_CANCEL);
}

bool doh_client_run(struct doh_client *client, struct evbuffer *input, struct evbuffer *output)
{
    size_t length = input ? evbuffer_get_length(input) : 0;
    const uint8_t *data = length ? evbuffer_pullup(input, -1) : NULL;
    ssize_t size = data ? nghttp2.session_mem_recv(client->session, data, length) : 0;
    if (data)
        evbuffer_drain(input, length);
    while (output && size >= 0 && (size = nghttp2.session_mem_send(client->session, &data)) > 0)
        size = evbuffer_add(output, data, (size_t)size);
    return size >= 0 && nghttp2.session_want_read(client->session);
}

bool doh_client_is_ending(const struct doh_client *client)
{
    return client->is_ending;
}

#else

struct doh_client *doh_client_new(const char *authority, const char *path,
                                  void (*on_end)(struct doh_query *query))
{
    (void)authority, (void)path, (void)on_end;
    errno = ELIBACC;
    return NULL;
}

void doh_client_free(struct doh_client *client)
{
    (void)client;
}

bool doh_client_ask(struct doh_client *client, struct doh_query *query)
{
    (void)client, (void)query;
    return false;
}

void doh_client_cancel(struct doh_client *client, struct doh_query *query)
{
    (void)client, (void)query;
}

bool doh_client_run(struct doh_client *client, struct evbuffer *input, struct evbuffer *output)
{
    (void)client, (void)input, (void)output;
    return false;
}

bool doh_client_is_ending(const struct doh_client *client)
{
    return !client;
}

#endif
