/* Answers the HTTP requests of the status page. It borrows all that it uses, and runs on the event
 * loop. For use inside admin/. */
#pragma once

#include "admin/explain.h"
#include "admin/passwords.h"
#include "http/server.h"

struct page {
    struct admin_subjects subjects;
    struct explainer *explainer;
    struct passwords *passwords;
    struct address client;
};

void page_serve(const struct page *page, struct http_request *request, const char *path);
bool page_is_private(const char *path);
