#include "admin/page_files.h"

#include <string.h>

#include "base/macros.h"

static const uint8_t html[] = {
#include <page.html.inc>
};
static const uint8_t css[] = {
#include <page.css.inc>
};
static const uint8_t script[] = {
#include <page.js.inc>
};
static const uint8_t queries_script[] = {
#include <queries.js.inc>
};
static const struct page_file files[] = {
    {"/", "text/html; charset=utf-8", html, sizeof html},
    {"/page.css", "text/css", css, sizeof css},
    {"/page.js", "text/javascript; charset=utf-8", script, sizeof script},
    {"/queries.js", "text/javascript; charset=utf-8", queries_script, sizeof queries_script},
};

const struct page_file *page_file_at(const char *path)
{
    for (size_t i = 0; i < COUNT_OF(files); i++)
        if (!strcmp(path, files[i].path))
            return &files[i];
    return NULL;
}
