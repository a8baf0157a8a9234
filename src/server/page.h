/* The status page, and the data that it asks for. */
#pragma once

#include "net/http.h"
#include "server/server.h"

void page_serve(struct server *server, struct evhttp_request *request, const char *path);
