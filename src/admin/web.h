/* The routes of HTTP and HTTPS. It owns the server at the address of `http`, and runs on the event
 * loop. */
#pragma once

#include "admin/explain.h"

struct web;

/* Listens nowhere yet. NULL when memory runs out. */
struct web *web_new(struct event_base *base, const struct admin_subjects *subjects,
                    struct explainer *explainer);
void web_free(struct web *web);
/* Opens, moves or closes the socket. After a failure the old address stays. */
bool web_update(struct web *web, const struct config *config, struct problem *problem);
/* An http_handler, whose context is the web. */
void web_serve(struct http_request *request, void *context);
