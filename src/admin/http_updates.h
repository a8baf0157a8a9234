/* Updates over HTTP, for clients that cannot sign one: dyndns2, and ACME challenges as lego's
 * httpreq sends them. It owns a request until the reply, and runs on the event loop. For use inside
 * admin/. */
#pragma once

#include "admin/passwords.h"
#include "http/request.h"
#include "snapshot/publisher.h"

struct http_updates {
    struct publisher *publisher;
    struct passwords *passwords;
    uint64_t next_warning;
};

bool http_updates_have_path(struct text path);
/* Takes over the request. Unless `knows_client`, the address is only a proxy's. */
void http_updates_serve(struct http_updates *updates, struct http_request *request,
                        struct address client, bool knows_client);
