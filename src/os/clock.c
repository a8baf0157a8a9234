#include "os/clock.h"

#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#include "base/date.h"
#include "base/hash.h"
#include "base/macros.h"

/* The clock starts late, so that it has times for what was cached before the machine booted. */
enum { HEAD_START_SECONDS = 400 * 86400 };

struct date_text date_text(uint32_t time)
{
    struct date_text out = {""};
    struct tm date = date_from_seconds(time);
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
    return ((uint64_t)now.tv_sec + HEAD_START_SECONDS) * 1000000000 + (uint64_t)now.tv_nsec;
}

static uint64_t identify_boot(void)
{
    char text[36];
    int fd = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
    bool is_known = fd >= 0 && read(fd, text, sizeof text) == sizeof text;
    if (fd >= 0)
        close(fd);
    return is_known ? hash_keyed(&(struct hash_key){{0, 0}}, text, sizeof text) : 0;
}

struct moment clock_moment(void)
{
    return (struct moment){(uint64_t)time(NULL) * 1000, clock_milliseconds(), identify_boot()};
}

bool clock_time_between(struct moment earlier, struct moment later, uint64_t *elapsed_ms)
{
    uint64_t by_date = later.date_ms - earlier.date_ms;
    if (!earlier.boot || earlier.boot != later.boot) {
        /* A board with no clock resumes the date at which it stopped, a little before it booted. */
        uint64_t uptime =
            later.boot && earlier.boot ? later.clock_ms - HEAD_START_SECONDS * UINT64_C(1000) : 0;
        *elapsed_ms = MAX_OF(by_date, uptime);
        return later.date_ms >= earlier.date_ms;
    }
    uint64_t by_clock = later.clock_ms - earlier.clock_ms;
    uint64_t slack = CLOCK_JUMP_SECONDS * UINT64_C(1000);
    *elapsed_ms = later.date_ms >= earlier.date_ms ? MAX_OF(by_date, by_clock) : by_clock;
    return later.clock_ms >= earlier.clock_ms && by_date - by_clock + slack <= 2 * slack;
}
