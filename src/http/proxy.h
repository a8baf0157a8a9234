/* Who the client behind a reverse proxy is. A pure function, for any thread. */
#pragma once

#include "http/request.h"
#include "policy/access.h"

enum proxy_result {
    PROXY_NONE, /* the peer is no proxy, and is the client */
    PROXY_NAMED,
    /* With these two the client is 0.0.0.0, a stranger. */
    PROXY_SILENT,
    PROXY_UNCLEAR, /* what it names cannot be trusted */
};

enum proxy_result proxy_find_client(const struct http_request *request,
                                    const struct access_list *proxies,
                                    const struct link_prefixes *links, struct address *client);
