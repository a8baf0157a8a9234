#include "http/version2.h"

#include "net/nghttp2.h"

#ifdef HAVE_LIBNGHTTP2
#include <stdlib.h>

#include "base/limits.h"
#include "base/pages.h"
#include "os/clock.h"

enum { MAX_REPLY_FIELDS = 12, RESET_PERIOD_MS = 10000, FRAME_BYTES = 16384 };

struct version2 {
    struct stream *stream;
    http_handler *handle;
    void *context;
    nghttp2_session *session;
    struct list requests; /* those with an open HTTP/2 stream, and those with their handler */
    struct list waiting;  /* whole ones that are not handed over while replies pile up */
    size_t request_bytes, reply_bytes;
    unsigned resets;
    uint64_t resets_since_ms;
};

static void count_bytes(struct version2 *connection, struct http_request *request, size_t size)
{
    size_t *held =
        request->state == REQUEST_ANSWERED ? &connection->reply_bytes : &connection->request_bytes;
    *held += size - request->counted;
    request->counted = size;
}

static void free_request(struct version2 *connection, struct http_request *request)
{
    if (connection)
        count_bytes(connection, request, 0);
    list_remove(&request->link);
    http_request_clear(request);
    free(request);
}

static ssize_t read_body(nghttp2_session *session, int32_t id, uint8_t *room, size_t size,
                         uint32_t *flags, nghttp2_data_source *source, void *context)
{
    (void)session, (void)id, (void)context;
    struct http_request *request = source->ptr;
    size = MIN_OF(size, request->body.size - request->sent);
    memcpy(room, request->body.data + request->sent, size);
    request->sent += size;
    if (request->sent == request->body.size)
        *flags |= NGHTTP2_DATA_FLAG_EOF;
    return (ssize_t)size;
}

static void submit_reply(struct version2 *connection, struct http_request *request,
                         enum http_status status)
{
    char code[] = {(char)('0' + status / 100), (char)('0' + status / 10 % 10),
                   (char)('0' + status % 10), 0};
    nghttp2_nv fields[MAX_REPLY_FIELDS] = {nghttp2_field(":status", code)};
    size_t count = 1;
    struct text name;
    struct text value;
    for (size_t at = 0;
         count < COUNT_OF(fields) && http_next_field(&request->reply_fields, &at, &name, &value);)
        fields[count++] = nghttp2_field(name.data, value.data);
    count_bytes(connection, request, 0);
    request->state = REQUEST_ANSWERED;
    count_bytes(connection, request, request->body.size);
    if (nghttp2.submit_response(
            connection->session, request->stream_id, fields, count,
            request->body.size ? &(nghttp2_data_provider){{.ptr = request}, read_body} : NULL))
        nghttp2.submit_rst_stream(connection->session, NGHTTP2_FLAG_NONE, request->stream_id,
                                  NGHTTP2_INTERNAL_ERROR);
}

static void send_reply(struct http_request *request, enum http_status status)
{
    struct version2 *connection = request->connection;
    if (request->state == REQUEST_ABANDONED)
        free_request(connection, request);
    else
        submit_reply(connection, request, status);
    if (connection)
        stream_release(connection->stream);
}

static int on_begin_headers(nghttp2_session *session, const nghttp2_frame *frame, void *context)
{
    struct version2 *connection = context;
    if (frame->headers.cat != NGHTTP2_HCAT_REQUEST)
        return 0;
    struct http_request *request = malloc(sizeof *request);
    if (!request)
        return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    *request = (struct http_request){.peer = connection->stream->address,
                                     .is_encrypted = true,
                                     .send = send_reply,
                                     .connection = connection,
                                     .stream_id = frame->hd.stream_id};
    list_append(&connection->requests, &request->link);
    nghttp2.session_set_stream_user_data(session, request->stream_id, request);
    return 0;
}

static int count_request(struct version2 *connection, struct http_request *request)
{
    count_bytes(connection, request, request->fields.size + request->body.size);
    return connection->request_bytes > LIMIT_HTTP2_HELD_BYTES ? NGHTTP2_ERR_CALLBACK_FAILURE : 0;
}

/* Fields that go on past the limit end the connection, as they would otherwise be endless work. */
static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
                     size_t name_length, const uint8_t *value, size_t value_length, uint8_t flags,
                     void *connection)
{
    (void)flags;
    struct http_request *request =
        nghttp2.session_get_stream_user_data(session, frame->hd.stream_id);
    if (!request)
        return 0;
    request->sent += name_length + value_length + 2;
    if (request->sent > (size_t)4 * LIMIT_HTTP_REQUEST_BYTES)
        return NGHTTP2_ERR_CALLBACK_FAILURE;
    if (request->sent > LIMIT_HTTP_REQUEST_BYTES)
        request->fault = HTTP_FIELDS_TOO_LARGE;
    else if (frame->headers.cat == NGHTTP2_HCAT_REQUEST)
        http_add_field(&request->fields, (struct text){(const char *)name, name_length},
                       (struct text){(const char *)value, value_length});
    return count_request(connection, request);
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *data,
                   size_t size, void *connection)
{
    (void)flags;
    struct http_request *request = nghttp2.session_get_stream_user_data(session, id);
    if (!request || request->state != REQUEST_ARRIVING)
        return 0;
    if (request->body.size + size > LIMIT_HTTP_REQUEST_BYTES)
        request->fault = HTTP_TOO_LARGE;
    else
        buffer_add(&request->body, data, size);
    return count_request(connection, request);
}

static void hand_over(struct version2 *connection, struct http_request *request)
{
    /* A request that was reset still waits for its answer, and has freed its stream. */
    enum http_status fault = request->fields.failed || request->body.failed    ? HTTP_INTERNAL_ERROR
                             : connection->stream->holds >= LIMIT_TCP_PIPELINE ? HTTP_TOO_MANY
                                                                               : request->fault;
    list_append(&connection->requests, &request->link);
    request->state = REQUEST_HANDLED;
    request->sent = 0;
    stream_hold(connection->stream);
    if (fault)
        http_reply_text(request, fault, http_status_text(fault));
    else
        connection->handle(request, connection->context);
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *context)
{
    bool ends = (frame->hd.type == NGHTTP2_HEADERS || frame->hd.type == NGHTTP2_DATA) &&
                frame->hd.flags & NGHTTP2_FLAG_END_STREAM;
    struct http_request *request =
        ends ? nghttp2.session_get_stream_user_data(session, frame->hd.stream_id) : NULL;
    if (request && request->state == REQUEST_ARRIVING) {
        list_remove(&request->link);
        list_append(&((struct version2 *)context)->waiting, &request->link);
    }
    return 0;
}

/* This counts the resets of both ends, as a client can also provoke ours. */
static void note_reset(struct version2 *connection)
{
    uint64_t now = clock_milliseconds();
    if (now - connection->resets_since_ms > RESET_PERIOD_MS) {
        connection->resets_since_ms = now;
        connection->resets = 0;
    }
    if (++connection->resets == LIMIT_HTTP2_RESETS)
        nghttp2.session_terminate_session(connection->session, NGHTTP2_ENHANCE_YOUR_CALM);
}

static int on_stream_close(nghttp2_session *session, int32_t id, uint32_t error, void *connection)
{
    struct http_request *request = nghttp2.session_get_stream_user_data(session, id);
    if (error || !request || request->state != REQUEST_ANSWERED ||
        request->sent < request->body.size)
        note_reset(connection);
    if (request && request->state == REQUEST_HANDLED)
        request->state = REQUEST_ABANDONED;
    else if (request)
        free_request(connection, request);
    return 0;
}

/* libnghttp2 keeps room for a frame of 16 KiB, and a reply seldom fills a tenth of it. */
static void *reallocate(void *block, size_t size, void *unused)
{
    (void)unused;
    if (block)
        return realloc(block, size);
    if ((block = malloc(size)) && size >= FRAME_BYTES)
        pages_release(block, size);
    return block;
}

static void *allocate(size_t size, void *unused)
{
    return reallocate(NULL, size, unused);
}

static void *allocate_zeros(size_t count, size_t size, void *unused)
{
    (void)unused;
    return calloc(count, size);
}

static void release(void *block, void *unused)
{
    (void)unused;
    free(block);
}

static bool open_session(struct version2 *connection)
{
    static const nghttp2_settings_entry settings[] = {
        {NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, LIMIT_HTTP2_STREAMS},
        {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, LIMIT_HTTP_REQUEST_BYTES}};
    nghttp2_session_callbacks *callbacks = NULL;
    nghttp2_option *option = NULL;
    if (!nghttp2.session_callbacks_new(&callbacks) && !nghttp2.option_new(&option)) {
        nghttp2.session_callbacks_set_on_begin_headers_callback(callbacks, on_begin_headers);
        nghttp2.session_callbacks_set_on_header_callback(callbacks, on_header);
        nghttp2.session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
        nghttp2.session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
        nghttp2.session_callbacks_set_on_stream_close_callback(callbacks, on_stream_close);
        nghttp2.option_set_no_closed_streams(option, 1);
        if (nghttp2.session_server_new3(
                &connection->session, callbacks, connection, option,
                &(nghttp2_mem){NULL, allocate, release, allocate_zeros, reallocate}))
            connection->session = NULL;
    }
    nghttp2.session_callbacks_del(callbacks);
    nghttp2.option_del(option);
    return connection->session && !nghttp2.submit_settings(connection->session, NGHTTP2_FLAG_NONE,
                                                           settings, COUNT_OF(settings));
}

struct version2 *version2_new(struct stream *stream, http_handler *handle, void *context)
{
    struct version2 *connection = malloc(sizeof *connection);
    if (!connection)
        return NULL;
    *connection = (struct version2){.stream = stream, .handle = handle, .context = context};
    list_init(&connection->requests);
    list_init(&connection->waiting);
    if (open_session(connection))
        return connection;
    version2_free(connection);
    return NULL;
}

/* The stream is closing, and is held meanwhile. */
void version2_free(struct version2 *connection)
{
    if (!connection)
        return;
    nghttp2.session_del(connection->session);
    while (!list_is_empty(&connection->waiting))
        free_request(connection,
                     CONTAINER_OF(list_pop(&connection->waiting), struct http_request, link));
    while (!list_is_empty(&connection->requests)) {
        struct http_request *request =
            CONTAINER_OF(list_pop(&connection->requests), struct http_request, link);
        if (request->state == REQUEST_ARRIVING || request->state == REQUEST_ANSWERED) {
            free_request(connection, request);
            continue;
        }
        request->state = REQUEST_ABANDONED;
        request->connection = NULL;
        stream_release(connection->stream);
    }
    free(connection);
}

static bool send_frames(struct version2 *connection)
{
    const uint8_t *data;
    ssize_t size = 0;
    while (stream_backlog(connection->stream) < LIMIT_TCP_BACKLOG_BYTES &&
           !connection->stream->output.failed &&
           (size = nghttp2.session_mem_send(connection->session, &data)) > 0)
        buffer_add(&connection->stream->output, data, (size_t)size);
    return size >= 0;
}

static bool may_hand_over(const struct version2 *connection)
{
    return !list_is_empty(&connection->waiting) &&
           connection->reply_bytes < LIMIT_TCP_BACKLOG_BYTES;
}

enum stream_next version2_serve(struct version2 *connection)
{
    struct stream *stream = connection->stream;
    if (stream->input.size &&
        nghttp2.session_mem_recv(connection->session, stream->input.data, stream->input.size) < 0)
        return STREAM_ABORT;
    stream_consume(stream, stream->input.size);
    do {
        while (may_hand_over(connection))
            hand_over(connection,
                      CONTAINER_OF(list_pop(&connection->waiting), struct http_request, link));
        if (!send_frames(connection))
            return STREAM_ABORT;
    } while (may_hand_over(connection));
    if (stream_backlog(stream) >= LIMIT_TCP_BACKLOG_BYTES)
        return STREAM_WAIT;
    return (stream->has_ended && !stream->holds) ||
                   (!nghttp2.session_want_read(connection->session) &&
                    !nghttp2.session_want_write(connection->session))
               ? STREAM_FINISH
               : STREAM_READ;
}

#else

struct version2 *version2_new(struct stream *stream, http_handler *handle, void *context)
{
    (void)stream, (void)handle, (void)context;
    return NULL;
}

void version2_free(struct version2 *connection)
{
    (void)connection;
}

enum stream_next version2_serve(struct version2 *connection)
{
    (void)connection;
    return STREAM_ABORT;
}

#endif
