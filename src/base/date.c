#include "base/date.h"

#include <stdbool.h>

enum { DAY = 86400 };

static bool is_leap(int year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* From 1970 to the start of that month. */
static int64_t days_before(int year, int month)
{
    static const int in_year[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    int past = year - 1;
    return past * INT64_C(365) + past / 4 - past / 100 + past / 400 - 719162 + in_year[month] +
           (month > 1 && is_leap(year));
}

int64_t date_to_seconds(const struct tm *date)
{
    return (days_before(date->tm_year + 1900, date->tm_mon) + date->tm_mday - 1) * DAY +
           date->tm_hour * INT64_C(3600) + date->tm_min * INT64_C(60) + date->tm_sec;
}

struct tm date_from_seconds(int64_t seconds)
{
    int64_t days = seconds / DAY;
    int year = 1970 + (int)(days / 366);
    int month = 11;
    while (days_before(year + 1, 0) <= days)
        year++;
    while (month && days_before(year, month) > days)
        month--;
    return (struct tm){.tm_year = year - 1900,
                       .tm_mon = month,
                       .tm_mday = (int)(days - days_before(year, month)) + 1,
                       .tm_hour = (int)(seconds % DAY / 3600),
                       .tm_min = (int)(seconds % 3600 / 60),
                       .tm_sec = (int)(seconds % 60)};
}
