/* The files of the status page, compiled in from src/admin/page/. They are constant, and any thread
 * may read them. For use inside admin/. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct page_file {
    const char *path, *type;
    const uint8_t *data;
    size_t size;
};

const struct page_file *page_file_at(const char *path);
