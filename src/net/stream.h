/* The connections that clients make, in clear text or over TLS, bounded in number, time and memory.
 * A service owns its streams, and runs on the event loop. What speaks over them embeds a stream at
 * the start of its own struct. */
#pragma once

#include <event2/event.h>

#include "base/address.h"
#include "base/list.h"
#include "base/text.h"

/* The loop takes all else first, so that no flood of handshakes holds up a query over UDP. */
enum { STREAM_PRIORITIES = 3, STREAM_TLS_PRIORITY = 2 };

enum stream_next {
    STREAM_READ,
    STREAM_WAIT,   /* reads nothing until it is woken, or its backlog has shrunk */
    STREAM_FINISH, /* closes once the backlog has gone */
    STREAM_ABORT,
};

struct stream {
    struct stream_service *service;
    struct list link;
    struct address address;
    int fd; /* -1 once it has closed */
    struct ssl_st *tls;
    struct event *readable, *writable;
    struct buffer input, output;
    struct buffer encrypted; /* with TLS, the output on its way out */
    struct text received;    /* with TLS, what it has yet to decrypt */
    uint64_t active_ms;
    size_t holds;
    bool is_shaking_hands, is_running, is_finishing;
    bool has_ended; /* the client sends no more, but may still be reading */
};

struct stream_service {
    struct event_base *base;
    size_t stream_size; /* of the struct that embeds it, which starts zeroed */
    /* Takes from the input, and adds to the output. */
    enum stream_next (*serve)(struct stream *stream);
    void (*on_close)(struct stream *stream);
    size_t limit;
    unsigned idle_seconds;
    bool uses_tls;
    struct ssl_ctx_st *tls; /* borrowed; while it is NULL, such connections are closed at once */
    const char *protocols;  /* for ALPN, each after its length */

    struct list streams, handshakes; /* the one idle for longest first */
    size_t count;
    struct event *timer;
};

/* Set all before `streams` first. */
void stream_service_open(struct stream_service *service);
void stream_service_close(struct stream_service *service);
/* An acceptor_handler, whose context is the service. */
void stream_accept(void *context, int fd, const union socket_address *peer);
/* Lets the service's `protocols` decide in a context for TLS. */
void stream_prepare_tls(struct ssl_ctx_st *context);
bool stream_speaks(const struct stream *stream, const char *protocol);

static inline size_t stream_backlog(const struct stream *stream)
{
    return stream->output.size + stream->encrypted.size;
}

/* Drops that much from the start of the input. */
void stream_consume(struct stream *stream, size_t size);
/* Has `serve` called soon. */
void stream_wake(struct stream *stream);
/* Starts its idle time anew. Bytes alone do not, or one now and then would hold a connection. */
void stream_note_activity(struct stream *stream);
/* A held stream does not time out, and its memory outlasts its closing. */
void stream_hold(struct stream *stream);
void stream_release(struct stream *stream);
