#include "net/nghttp2.h"

#ifdef HAVE_LIBNGHTTP2
#include <dlfcn.h>

struct nghttp2_functions nghttp2;

#define NGHTTP2_ROW(name) {"nghttp2_" #name, (void **)&nghttp2.name},

bool nghttp2_load(void)
{
    static const struct {
        const char *name;
        void **function;
    } rows[] = {NGHTTP2_FUNCTIONS(NGHTTP2_ROW)};
    static bool is_loaded;
    void *library = is_loaded ? NULL : dlopen("libnghttp2.so.14", RTLD_NOW | RTLD_NODELETE);
    if (!library)
        return is_loaded;
    is_loaded = true;
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        is_loaded &= (*rows[i].function = dlsym(library, rows[i].name)) != NULL;
    dlclose(library);
    return is_loaded;
}

#else

bool nghttp2_load(void)
{
    return false;
}

#endif
