#include "net/libevent.h"

#include <event2/event.h>
#include <stdlib.h>

#include "net/stream.h"
#include "os/log.h"

enum { SPARE_BYTES = 1 << 20 };

/* libevent 2.1 does not check all of its allocations, so this spare block is given up first. It is
 * never touched, and so takes only address space. */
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

struct event_base *libevent_new_base(void)
{
    struct event_config *config = event_config_new();
    /* Between two callbacks of the lowest priority, the loop looks for other work after this long.
     */
    if (config)
        event_config_set_max_dispatch_interval(config, &(struct timeval){.tv_usec = 500}, -1,
                                               STREAM_TLS_PRIORITY);
    struct event_base *base = config ? event_base_new_with_config(config) : NULL;
    if (config)
        event_config_free(config);
    if (!base || event_base_priority_init(base, STREAM_PRIORITIES) == 0)
        return base;
    event_base_free(base);
    return NULL;
}
