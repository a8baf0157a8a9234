#include "net/nghttp2.h"

#ifdef HAVE_LIBNGHTTP2
#include "os/library.h"

struct nghttp2_functions nghttp2;

#define NGHTTP2_ROW(name) {"nghttp2_" #name, (void **)&nghttp2.name},

bool nghttp2_load(void)
{
    static const struct library_function rows[] = {NGHTTP2_FUNCTIONS(NGHTTP2_ROW)};
    return library_load_once("libnghttp2.so.14", rows, COUNT_OF(rows));
}

#else

bool nghttp2_load(void)
{
    return false;
}

#endif
