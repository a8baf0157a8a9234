#include "os/clock.h"

#include <time.h>

struct date_text date_text(uint32_t time)
{
    struct date_text out = {""};
    struct tm date;
    if (gmtime_r(&(time_t){time}, &date))
        strftime(out.text, sizeof out.text, "%Y-%m-%d %H:%M:%S UTC", &date);
    return out;
}

uint64_t clock_nanoseconds(void)
{
    struct timespec now;
#ifdef CLOCK_BOOTTIME
    clock_gettime(CLOCK_BOOTTIME, &now);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}
