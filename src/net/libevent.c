#include "net/libevent.h"

#include <event2/event.h>
#include <stdlib.h>

#include "os/log.h"

enum { SPARE_BYTES = 1 << 20 };

/* The HTTP server of libevent 2.1 crashes if an allocation fails, so this spare block is given up
 * first. It is never touched, and so takes only address space. */
static void *spare;

static void *reallocate(void *old, size_t size)
{
    void *memory = realloc(old, size);
    if (memory || !size)
        return memory;
    free(spare);
    spare = NULL;
    return realloc(old, size);
}

static void *allocate(size_t size)
{
    return reallocate(NULL, size);
}

/* Left to itself, libevent writes to stderr, which may block. */
static void log_message(int severity, const char *message)
{
    log_line(severity >= EVENT_LOG_WARN ? LOG_LEVEL_WARNING : LOG_LEVEL_DEBUG, "libevent: %s",
             message);
}

void libevent_prepare(void)
{
    event_set_log_callback(log_message);
    event_set_mem_functions(allocate, reallocate, free);
    libevent_renew_spare();
}

void libevent_renew_spare(void)
{
    if (!spare)
        spare = malloc(SPARE_BYTES);
}
