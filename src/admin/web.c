#include "admin/web.h"

#include <errno.h>
#include <stdlib.h>

#include "admin/http_updates.h"
#include "admin/metrics.h"
#include "admin/page.h"
#include "http/proxy.h"
#include "net/acceptor.h"
#include "net/socket.h"
#include "os/clock.h"
#include "presentation/name_text.h"

struct web {
    struct event_base *base;
    struct admin_subjects subjects;
    struct explainer *explainer;
    struct passwords passwords;
    struct http_updates updates;
    struct http_server server;
    struct acceptor *acceptor; /* NULL: not listening */
    struct address address;
    uint64_t next_proxy_warning;
};

/* A zone on its last good version is healthy: a restart would mend nothing. */
static enum http_status check_health(const struct snapshot *snapshot, struct buffer *out)
{
    for (size_t i = 0; i < catalog_count(&snapshot->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->catalog, i);
        if (!entry->zone)
            buffer_printf(out, "%s is not loaded\n", name_display(entry->origin).text);
    }
    if (snapshot->config->follow && !snapshot->replica)
        buffer_add_text(out, "nothing has come from the primary yet\n");
    if (out->size)
        return HTTP_UNAVAILABLE;
    buffer_add_text(out, "ok\n");
    return HTTP_OK;
}

static void serve_dns(struct web *web, struct http_request *request, enum proxy_result proxy,
                      struct address client)
{
    if (proxy == PROXY_NONE && !request->is_encrypted) {
        http_reply_text(request, HTTP_FORBIDDEN,
                        "in clear text, this is only for the addresses in 'proxies'\n");
        return;
    }
    bool is_unknown = proxy == PROXY_UNCLEAR || proxy == PROXY_SILENT;
    if (is_unknown && log_is_due(&web->next_proxy_warning, clock_milliseconds()))
        log_warning(
            "the proxy %s %s, so the client counts as a stranger; have it set X-Forwarded-For",
            address_host_text(&request->peer).text,
            proxy == PROXY_SILENT ? "names no client" : "names no address, or two that differ");
    if (proxy == PROXY_NONE && http_field(request, "x-forwarded-for").length &&
        log_is_due(&web->next_proxy_warning, clock_milliseconds()))
        log_warning(
            "%s names a client, but is not in 'proxies', so all its queries count as its own",
            address_host_text(&request->peer).text);
    struct doh_request *doh = doh_begin(request, client, proxy != PROXY_NONE);
    if (!doh)
        return;
    requests_take(web->subjects.requests, &(struct route){.doh = doh}, doh->query.data,
                  doh->query.size);
    doh_release(doh);
}

static void serve_admin(struct web *web, struct http_request *request, struct address client)
{
    char path[64] = "";
    struct buffer body = {0};
    text_to_string(http_path(request), path, sizeof path);
    request->keeps_connection = false;
    if (!http_is(request, "GET") && !http_is(request, "HEAD") &&
        !(http_is(request, "POST") && page_is_private(path))) {
        http_add_reply_field(request, "allow",
                             page_is_private(path) ? "GET, HEAD, POST" : "GET, HEAD");
        http_reply_text(request, HTTP_BAD_METHOD, "this does not take that method\n");
    } else if (!strcmp(path, "/metrics")) {
        metrics_write(&web->subjects, &body);
        http_reply(request, HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", &body);
    } else if (!strcmp(path, "/healthz")) {
        http_reply(request, check_health(environment_snapshot(web->subjects.environment), &body),
                   HTTP_PLAIN_TEXT, &body);
    } else {
        page_serve(&(struct page){web->subjects, web->explainer, &web->passwords, client}, request,
                   path);
    }
}

void web_serve(struct http_request *request, void *context)
{
    struct web *web = context;
    const struct environment *environment = web->subjects.environment;
    struct address client;
    enum proxy_result proxy =
        proxy_find_client(request, &environment_snapshot(environment)->config->proxies,
                          environment_links(environment), &client);
    if (text_is(http_path(request), DOH_PATH))
        serve_dns(web, request, proxy, client);
    else if (http_updates_have_path(http_path(request)))
        http_updates_serve(&web->updates, request, client,
                           proxy == PROXY_NONE || proxy == PROXY_NAMED);
    else if (request->is_encrypted)
        http_reply_text(request, HTTP_NOT_FOUND, "DNS over HTTPS is at " DOH_PATH "\n");
    else
        serve_admin(web, request, client);
}

/* Sets errno when it fails. */
static struct acceptor *listen_on(struct web *web, const struct address *address)
{
    int fd = socket_listen(address, SOCK_STREAM, false);
    return fd < 0 ? NULL : acceptor_new(web->base, fd, stream_accept, &web->server.streams);
}

/* A wildcard and a single address cannot have one port at once. Sets errno when it fails. */
static struct acceptor *listen_in_place(struct web *web, const struct address *address)
{
    acceptor_free(web->acceptor);
    web->acceptor = NULL;
    struct acceptor *acceptor = listen_on(web, address);
    int error = errno;
    if (!acceptor && !(web->acceptor = listen_on(web, &web->address)))
        web->address = (struct address){0};
    errno = error;
    return acceptor;
}

bool web_update(struct web *web, const struct config *config, struct problem *problem)
{
    struct address address = config->http;
    bool has_proxies = config->proxies.count || config->proxies.private || config->proxies.any;
    web->server.streams.limit = has_proxies ? LIMIT_TCP_CLIENTS : LIMIT_HTTP_CLIENTS;
    if (!config->http_interface && address_equal(&address, &web->address))
        return true;
    int absence = address.size ? socket_find_address(&address, config->http_interface) : 0;
    if (address_equal(&address, &web->address))
        return true;
    struct acceptor *acceptor = address.size ? listen_on(web, &address) : NULL;
    if (address.size && !acceptor && errno == EADDRINUSE && web->acceptor &&
        web->address.port == address.port &&
        (address_is_wildcard(&address) || address_is_wildcard(&web->address)))
        acceptor = listen_in_place(web, &address);
    if (address.size && !acceptor) {
        socket_explain(&address, absence ? absence : errno, "http", problem);
        return false;
    }
    acceptor_free(web->acceptor);
    web->acceptor = acceptor;
    web->address = address;
    if (acceptor && absence)
        log_warning("waiting for %s: this machine has no such address yet; HTTP is served on it "
                    "once it appears",
                    address_text(&address).text);
    else if (acceptor)
        log_info("serving HTTP on %s port %u", address_host_text(&address).text, address.port);
    return true;
}

struct web *web_new(struct event_base *base, const struct admin_subjects *subjects,
                    struct explainer *explainer)
{
    struct web *web = malloc(sizeof *web);
    if (!web)
        return NULL;
    *web = (struct web){.base = base,
                        .subjects = *subjects,
                        .explainer = explainer,
                        .updates = {.publisher = subjects->publisher, .passwords = &web->passwords},
                        .server = {.handle = web_serve, .context = web}};
    http_server_open(&web->server, base, false);
    return web;
}

void web_free(struct web *web)
{
    if (!web)
        return;
    explainer_end_all(web->explainer);
    acceptor_free(web->acceptor);
    stream_service_close(&web->server.streams);
    free(web);
}
