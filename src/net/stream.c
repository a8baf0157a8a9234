#include "net/stream.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/limits.h"
#include "net/stream_tls.h"
#include "os/clock.h"

enum { READ_BYTES = 16384 };

static struct stream *first_of(struct list *list)
{
    return list_is_empty(list) ? NULL : CONTAINER_OF(list->next, struct stream, link);
}

/* An idle connection keeps no buffer. */
static void drop_start(struct buffer *buffer, size_t size)
{
    if (size == buffer->size && !buffer->failed) {
        buffer_free(buffer);
    } else if (size) {
        buffer->size -= size;
        memmove(buffer->data, buffer->data + size, buffer->size);
    }
}

void stream_consume(struct stream *stream, size_t size)
{
    drop_start(&stream->input, size);
}

static bool send_some(const struct stream *stream, struct buffer *bytes)
{
    ssize_t sent = bytes->size ? send(stream->fd, bytes->data, bytes->size, MSG_NOSIGNAL) : 0;
    if (sent < 0)
        return errno == EAGAIN || errno == EINTR;
    drop_start(bytes, (size_t)sent);
    return true;
}

static void close_stream(struct stream *stream)
{
    int fd = stream->fd;
    if (stream->tls) {
        stream_tls_end(stream);
        send_some(stream, &stream->encrypted);
    }
    stream->fd = -1;
    stream->holds++;
    stream->service->on_close(stream);
    if (stream->readable)
        event_free(stream->readable);
    if (stream->writable)
        event_free(stream->writable);
    close(fd);
    buffer_free(&stream->input);
    buffer_free(&stream->output);
    buffer_free(&stream->encrypted);
    list_remove(&stream->link);
    stream->service->count--;
    stream_release(stream);
}

static uint64_t deadline_of(const struct stream *stream)
{
    return !stream ? UINT64_MAX
                   : stream->active_ms + UINT64_C(1000) * (stream->is_shaking_hands
                                                               ? LIMIT_HANDSHAKE_SECONDS
                                                               : stream->service->idle_seconds);
}

static void set_timer(struct stream_service *service, uint64_t now)
{
    uint64_t next = MIN_OF(deadline_of(first_of(&service->streams)),
                           deadline_of(first_of(&service->handshakes)));
    uint64_t wait = next - MIN_OF(next, now) + 1;
    if (next != UINT64_MAX)
        event_add(service->timer,
                  &(struct timeval){(time_t)(wait / 1000), (suseconds_t)(wait % 1000 * 1000)});
}

void stream_note_activity(struct stream *stream)
{
    stream->active_ms = clock_milliseconds();
    list_remove(&stream->link);
    list_append(&stream->service->streams, &stream->link);
}

static void expire(struct list *list, uint64_t now)
{
    while (deadline_of(first_of(list)) <= now) {
        struct stream *stream = CONTAINER_OF(list_pop(list), struct stream, link);
        if (stream->holds)
            stream_note_activity(stream);
        else
            close_stream(stream);
    }
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct stream_service *service = context;
    uint64_t now = clock_milliseconds();
    expire(&service->handshakes, now);
    expire(&service->streams, now);
    set_timer(service, now);
}

static bool receive(struct stream *stream)
{
    char bytes[READ_BYTES];
    ssize_t size = recv(stream->fd, bytes, sizeof bytes, 0);
    if (size < 0)
        return errno == EAGAIN || errno == EINTR;
    stream->has_ended |= !size;
    bool was_shaking_hands = stream->is_shaking_hands;
    if (!stream->tls)
        buffer_add(&stream->input, bytes, (size_t)size);
    else if (!stream_tls_decrypt(stream, (struct text){bytes, (size_t)size}))
        return false;
    if (was_shaking_hands && !stream->is_shaking_hands)
        stream_note_activity(stream);
    return !stream->input.failed;
}

static bool watch(struct event *event, bool is_wanted)
{
    return is_wanted == (bool)event_pending(event, EV_READ | EV_WRITE, NULL) ||
           (is_wanted ? event_add(event, NULL) : event_del(event)) == 0;
}

/* False if the stream is to be closed. */
static bool run(struct stream *stream)
{
    stream->is_running = true;
    enum stream_next next = stream->is_finishing        ? STREAM_FINISH
                            : !stream->is_shaking_hands ? stream->service->serve(stream)
                            : stream->has_ended         ? STREAM_ABORT
                                                        : STREAM_READ;
    stream->is_running = false;
    stream->is_finishing = next == STREAM_FINISH;
    bool was_full = stream_backlog(stream) >= LIMIT_TCP_BACKLOG_BYTES;
    if (stream->output.failed || (stream->tls && !stream_tls_encrypt(stream)) ||
        !send_some(stream, stream->tls ? &stream->encrypted : &stream->output) ||
        next == STREAM_ABORT || (next == STREAM_FINISH && !stream_backlog(stream)))
        return false;
    return watch(stream->readable, next == STREAM_READ && !stream->has_ended && !was_full) &&
           watch(stream->writable, was_full || stream_backlog(stream));
}

static void on_ready(evutil_socket_t fd, short what, void *stream)
{
    (void)fd;
    if ((what & EV_READ && !receive(stream)) || !run(stream))
        close_stream(stream);
}

void stream_wake(struct stream *stream)
{
    if (stream->fd >= 0 && !stream->is_running)
        event_active(stream->writable, EV_WRITE, 0);
}

static bool start(struct stream *stream)
{
    struct stream_service *service = stream->service;
    stream->readable = event_new(service->base, stream->fd, EV_READ | EV_PERSIST, on_ready, stream);
    stream->writable =
        event_new(service->base, stream->fd, EV_WRITE | EV_PERSIST, on_ready, stream);
    if (!stream->readable || !stream->writable || (service->uses_tls && !stream_tls_begin(stream)))
        return false;
    if (service->uses_tls) {
        event_priority_set(stream->readable, STREAM_TLS_PRIORITY);
        event_priority_set(stream->writable, STREAM_TLS_PRIORITY);
    }
    return event_add(stream->readable, NULL) == 0;
}

/* Unfinished handshakes give way first, unless they are too few to be the cause. */
static void make_room(struct stream_service *service)
{
    enum { FEW = 16 };
    const struct list *link = service->handshakes.next;
    for (int i = 0; i < FEW && link != &service->handshakes; i++)
        link = link->next;
    bool has_many = link != &service->handshakes || list_is_empty(&service->streams);
    close_stream(CONTAINER_OF(list_pop(has_many ? &service->handshakes : &service->streams),
                              struct stream, link));
}

void stream_accept(void *context, int fd, const union socket_address *peer)
{
    struct stream_service *service = context;
    if (!service->timer)
        service->timer = evtimer_new(service->base, on_timer, service);
    struct stream *stream = service->timer && (service->tls || !service->uses_tls)
                                ? calloc(1, service->stream_size)
                                : NULL;
    if (!stream) {
        close(fd);
        return;
    }
    while (service->count >= service->limit)
        make_room(service);
    *stream = (struct stream){.service = service,
                              .address = address_from_socket(peer),
                              .fd = fd,
                              .active_ms = clock_milliseconds(),
                              .is_shaking_hands = service->uses_tls};
    list_append(service->uses_tls ? &service->handshakes : &service->streams, &stream->link);
    service->count++;
    set_timer(service, stream->active_ms);
    if (!start(stream))
        close_stream(stream);
}

void stream_service_open(struct stream_service *service)
{
    list_init(&service->streams);
    list_init(&service->handshakes);
}

void stream_service_close(struct stream_service *service)
{
    while (service->count)
        make_room(service);
    if (service->timer)
        event_free(service->timer);
    service->timer = NULL;
}

void stream_hold(struct stream *stream)
{
    stream->holds++;
}

void stream_release(struct stream *stream)
{
    stream->holds--;
    if (stream->fd >= 0) {
        stream_note_activity(stream);
        stream_wake(stream);
    } else if (!stream->holds) {
        free(stream);
    }
}
