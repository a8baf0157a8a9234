/* Answers the HTTP requests of the status page. It borrows all that it uses, and runs on the event
 * loop. For use inside admin/. */
#pragma once

#include "admin/explain.h"
#include "admin/passwords.h"
#include "net/http.h"

struct page {
    struct admin_subjects subjects;
    struct explainer *explainer;
    struct passwords *passwords;
};

void page_serve(const struct page *page, struct evhttp_request *request, const char *path);
bool page_is_private(const char *path);
