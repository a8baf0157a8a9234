/* Answers the HTTP requests of the status page. It owns nothing, and runs on the event loop. For
 * use inside admin/. */
#pragma once

#include "admin/explain.h"
#include "net/http.h"

void page_serve(const struct admin_subjects *subjects, struct explainer *explainer,
                struct evhttp_request *request, const char *path);
