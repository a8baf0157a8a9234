/* The requests of the page that need `http-key`: recent queries, allowing and pausing. It runs on
 * the event loop. For use inside admin/. */
#pragma once

#include "admin/page.h"

/* False, and the request is answered, unless it has the password. */
bool page_private_admit(const struct page *page, struct http_request *request);
/* For an admitted request. `action` is the path after /page/private/. */
void page_private_serve(const struct page *page, struct http_request *request, const char *action);
