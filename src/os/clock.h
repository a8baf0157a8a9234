/* The time for TTLs and timeouts, and dates as text. It keeps no state; any thread may call it. */
#pragma once

#include <stdint.h>

/* Never jumps when the date is set, and goes on while the machine sleeps. */
uint64_t clock_nanoseconds(void);

struct date_text {
    char text[32];
};

/* A Unix time as a date in UTC. */
struct date_text date_text(uint32_t time);

static inline uint64_t clock_milliseconds(void)
{
    return clock_nanoseconds() / 1000000;
}
