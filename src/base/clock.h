/* Time for TTLs and timeouts. */
#pragma once

#include <stdint.h>

/* Never jumps when the date is set, and goes on while the machine sleeps. */
uint64_t clock_nanoseconds(void);

static inline uint64_t clock_milliseconds(void)
{
    return clock_nanoseconds() / 1000000;
}
