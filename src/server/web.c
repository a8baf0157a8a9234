#include "server/web.h"

#include <errno.h>

#include "dns/name_text.h"
#include "net/http.h"
#include "net/socket.h"
#include "server/explain.h"
#include "server/metrics.h"
#include "server/page.h"

static const char plain_text[] = "text/plain; charset=utf-8";

/* A zone on its last good version is healthy: a restart would only lose it. */
static int check_health(const struct snapshot *snapshot, struct buffer *out)
{
    for (size_t i = 0; i < catalog_count(&snapshot->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->catalog, i);
        if (!entry->zone)
            buffer_printf(out, "%s is not loaded\n", name_display(entry->origin).text);
    }
    if (out->size)
        return HTTP_SERVUNAVAIL;
    buffer_add_text(out, "ok\n");
    return HTTP_OK;
}

static void on_request(struct evhttp_request *request, void *context)
{
    struct server *server = context;
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    struct buffer body = {0};
    if (path && !strcmp(path, "/metrics")) {
        metrics_write(server, &body);
        http_reply(request, HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", &body);
    } else if (path && !strcmp(path, "/healthz")) {
        http_reply(request, check_health(server->snapshot, &body), plain_text, &body);
    } else {
        page_serve(server, request, path ? path : "");
    }
}

bool web_update(struct server *server, const struct config *config, struct problem *problem)
{
    if (address_equal(&config->http, &server->http_address))
        return true;
    struct http *http =
        config->http.size ? http_open(server->base, &config->http, on_request, server) : NULL;
    if (config->http.size && !http) {
        socket_explain(&config->http, errno, "http", problem);
        return false;
    }
    explain_end_all(server);
    http_close(server->http);
    server->http = http;
    server->http_address = config->http;
    if (http)
        log_info("serving HTTP on %s port %u", address_host_text(&config->http).text,
                 config->http.port);
    return true;
}
