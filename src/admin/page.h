#pragma once

#include "admin/explain.h"
#include "net/http.h"

void page_serve(const struct admin_subjects *subjects, struct explainer *explainer,
                struct evhttp_request *request, const char *path);
