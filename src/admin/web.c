#include "admin/web.h"

#include <errno.h>
#include <stdlib.h>

#include "admin/metrics.h"
#include "admin/page.h"
#include "net/socket.h"
#include "presentation/name_text.h"

struct web {
    struct event_base *base;
    struct admin_subjects subjects;
    struct explainer *explainer;
    struct passwords passwords;
    struct http *http; /* NULL: not listening */
    struct address address;
};

/* A zone on its last good version is healthy: a restart would mend nothing. */
static int check_health(const struct snapshot *snapshot, struct buffer *out)
{
    for (size_t i = 0; i < catalog_count(&snapshot->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->catalog, i);
        if (!entry->zone)
            buffer_printf(out, "%s is not loaded\n", name_display(entry->origin).text);
    }
    if (snapshot->config->follow && !snapshot->replica)
        buffer_add_text(out, "nothing has come from the primary yet\n");
    if (out->size)
        return HTTP_SERVUNAVAIL;
    buffer_add_text(out, "ok\n");
    return HTTP_OK;
}

static void on_request(struct evhttp_request *request, void *context)
{
    struct web *web = context;
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    struct buffer body = {0};
    if (evhttp_request_get_command(request) == EVHTTP_REQ_POST &&
        !(path && page_is_private(path))) {
        http_reply_text(request, HTTP_BADMETHOD, "this takes only GET\n");
    } else if (path && !strcmp(path, "/metrics")) {
        metrics_write(&web->subjects, &body);
        http_reply(request, HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", &body);
    } else if (path && !strcmp(path, "/healthz")) {
        http_reply(request, check_health(environment_snapshot(web->subjects.environment), &body),
                   HTTP_PLAIN_TEXT, &body);
    } else {
        page_serve(&(struct page){web->subjects, web->explainer, &web->passwords}, request,
                   path ? path : "");
    }
}

static void close_http(struct web *web)
{
    explainer_end_all(web->explainer);
    http_close(web->http);
    web->http = NULL;
}

/* A wildcard and a single address cannot have one port at once. Sets errno when it fails. */
static struct http *open_in_place(struct web *web, const struct address *address)
{
    close_http(web);
    struct http *http = http_open(web->base, address, on_request, web);
    int error = errno;
    if (!http && !(web->http = http_open(web->base, &web->address, on_request, web)))
        web->address = (struct address){0};
    errno = error;
    return http;
}

bool web_update(struct web *web, const struct config *config, struct problem *problem)
{
    struct address address = config->http;
    if (!config->http_interface && address_equal(&address, &web->address))
        return true;
    int absence = address.size ? socket_find_address(&address, config->http_interface) : 0;
    if (address_equal(&address, &web->address))
        return true;
    struct http *http = address.size ? http_open(web->base, &address, on_request, web) : NULL;
    if (address.size && !http && errno == EADDRINUSE && web->http &&
        web->address.port == address.port &&
        (address_is_wildcard(&address) || address_is_wildcard(&web->address)))
        http = open_in_place(web, &address);
    if (address.size && !http) {
        socket_explain(&address, absence ? absence : errno, "http", problem);
        return false;
    }
    close_http(web);
    web->http = http;
    web->address = address;
    if (http && absence)
        log_warning("waiting for %s: this machine has no such address yet; HTTP is served on it "
                    "once it appears",
                    address_text(&address).text);
    else if (http)
        log_info("serving HTTP on %s port %u", address_host_text(&address).text, address.port);
    return true;
}

struct web *web_new(struct event_base *base, const struct admin_subjects *subjects,
                    struct explainer *explainer)
{
    struct web *web = malloc(sizeof *web);
    if (web)
        *web = (struct web){.base = base, .subjects = *subjects, .explainer = explainer};
    return web;
}

void web_free(struct web *web)
{
    if (web)
        close_http(web);
    free(web);
}
