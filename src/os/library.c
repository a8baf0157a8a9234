#include "os/library.h"

#include <dlfcn.h>
#include <pthread.h>

bool library_load(const char *file, const struct library_function *functions, size_t count)
{
    void *library = dlopen(file, RTLD_NOW | RTLD_NODELETE);
    bool has_all = library;
    for (size_t i = 0; has_all && i < count; i++)
        has_all = (*functions[i].address = dlsym(library, functions[i].name));
    if (library)
        dlclose(library);
    return has_all;
}

bool library_load_once(const char *file, const struct library_function *functions, size_t count)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    bool is_loaded = *functions[count - 1].address || library_load(file, functions, count);
    pthread_mutex_unlock(&lock);
    return is_loaded;
}
