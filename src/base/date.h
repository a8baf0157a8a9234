/* Dates in UTC, also past 2038, where a 32-bit time_t ends. Pure functions, for any thread. */
#pragma once

#include <stdint.h>
#include <time.h>

/* As gmtime, for a time from 1970 on. It leaves out the day of the week and of the year. */
struct tm date_from_seconds(int64_t seconds);
/* As timegm, for a year from 1 to 9999 and a month that exists. Other fields may overflow. */
int64_t date_to_seconds(const struct tm *date);
