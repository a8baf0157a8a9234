/* Who the client behind a reverse proxy is. A pure function, for any thread. */
#pragma once

#include "http/request.h"
#include "policy/access.h"

enum proxy_result {
    PROXY_NONE,   /* the peer is no proxy, and is the client */
    PROXY_SILENT, /* the peer is a proxy, but names nobody; it may be the client itself */
    PROXY_NAMED,
    PROXY_UNCLEAR, /* what it names cannot be trusted, so the client is 0.0.0.0, a stranger */
};

enum proxy_result proxy_find_client(const struct http_request *request,
                                    const struct access_list *proxies,
                                    const struct link_prefixes *links, struct address *client);
