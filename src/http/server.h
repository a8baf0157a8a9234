/* An HTTP server: version 1 in clear text, and over TLS version 2 too. It owns its connections, and
 * runs on the event loop. */
#pragma once

#include "http/request.h"
#include "net/stream.h"

struct http_server {
    struct stream_service streams; /* the context for stream_accept */
    http_handler *handle;
    void *context;
};

/* Set `handle` and `context` first. stream_service_close ends it. */
void http_server_open(struct http_server *server, struct event_base *base, bool uses_tls);
/* Offers HTTP/2 from now on. False if that cannot be had. */
bool http_server_add_version_2(struct http_server *server);
