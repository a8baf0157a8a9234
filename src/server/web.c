#include "server/web.h"

#include <errno.h>

#include "net/http.h"
#include "net/socket.h"
#include "presentation/name_text.h"
#include "server/explain.h"
#include "server/metrics.h"
#include "server/page.h"

static const char plain_text[] = "text/plain; charset=utf-8";

/* A zone on its last good version is healthy: a restart would mend nothing. */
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

static void close_http(struct server *server)
{
    explain_end_all(server);
    http_close(server->http);
    server->http = NULL;
}

/* A wildcard and a single address cannot have one port at once. Sets errno when it fails. */
static struct http *open_in_place(struct server *server, const struct address *address)
{
    close_http(server);
    struct http *http = http_open(server->base, address, on_request, server);
    int error = errno;
    if (!http &&
        !(server->http = http_open(server->base, &server->http_address, on_request, server)))
        server->http_address = (struct address){0};
    errno = error;
    return http;
}

bool web_update(struct server *server, const struct config *config, struct problem *problem)
{
    struct address address = config->http;
    if (!config->http_interface && address_equal(&address, &server->http_address))
        return true;
    int absence = address.size ? socket_find_address(&address, config->http_interface) : 0;
    if (address_equal(&address, &server->http_address))
        return true;
    struct http *http = address.size ? http_open(server->base, &address, on_request, server) : NULL;
    if (address.size && !http && errno == EADDRINUSE && server->http &&
        server->http_address.port == address.port &&
        (address_is_wildcard(&address) || address_is_wildcard(&server->http_address)))
        http = open_in_place(server, &address);
    if (address.size && !http) {
        socket_explain(&address, absence ? absence : errno, "http", problem);
        return false;
    }
    close_http(server);
    server->http = http;
    server->http_address = address;
    if (http && absence)
        log_warning("waiting for %s: this machine has no such address yet; HTTP is served on it "
                    "once it appears",
                    address_text(&address).text);
    else if (http)
        log_info("serving HTTP on %s port %u", address_host_text(&address).text, address.port);
    return true;
}
