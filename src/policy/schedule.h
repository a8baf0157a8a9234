/* Hours of the week, as `during` gives them. Pure functions; the config owns each schedule, and any
 * thread may read it. */
#pragma once

#include "base/problem.h"
#include "base/text.h"

enum { SECONDS_PER_DAY = 86400, SECONDS_PER_WEEK = 7 * SECONDS_PER_DAY };

struct span {
    uint8_t days;           /* on which it starts; the lowest bit is Monday */
    uint32_t start, length; /* seconds; it may run into the next day */
};

struct schedule {
    struct span *spans; /* none: always */
    size_t count;
    const char *text; /* as it was written */
};

/* Takes "Mon-Fri 20:00-07:00", "Sat,Sun" or "22:00-06:00". */
bool span_parse(struct text text, struct span *span, struct problem *problem);
/* The seconds since Monday began. `local_time` is Unix time plus the zone's offset. */
uint32_t second_of_week(int64_t local_time);
/* 0 while it is in force; otherwise the seconds until it next is. */
uint32_t schedule_wait(const struct schedule *schedule, uint32_t second_of_week);
