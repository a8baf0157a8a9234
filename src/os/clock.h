/* The time for TTLs and timeouts, and dates as text. It keeps no state; any thread may call it. */
#pragma once

#include <stdbool.h>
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

/* The date has been set if it moves this much more, or less, than the clock. */
enum { CLOCK_JUMP_SECONDS = 60 };

/* A time that another process can compare with its own. */
struct moment {
    uint64_t date_ms, clock_ms;
    uint64_t boot; /* tells one boot of the machine from another; 0: unknown */
};

struct moment clock_moment(void);
/* False if the date has jumped, so that the time between them is not known. */
bool clock_time_between(struct moment earlier, struct moment later, uint64_t *elapsed_ms);
