/* Loads a shared library when it is first needed, so that a server that does not use it does not
 * pay for it. The library stays loaded. Any thread may call it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct library_function {
    const char *name;
    void **address;
};

/* False if the library, or one of the functions, is missing. */
bool library_load(const char *file, const struct library_function *functions, size_t count);
/* The same for addresses that threads share: it sets them once, and is then quick. */
bool library_load_once(const char *file, const struct library_function *functions, size_t count);
