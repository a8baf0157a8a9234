#include "base/date.h"

#include "../support/unit.h"
#include "os/clock.h"

static const struct {
    uint32_t seconds;
    const char *text;
} dates[] = {{0, "1970-01-01 00:00:00 UTC"},          {951868799, "2000-02-29 23:59:59 UTC"},
             {1798761599, "2026-12-31 23:59:59 UTC"}, {2147483648, "2038-01-19 03:14:08 UTC"},
             {4107542400, "2100-03-01 00:00:00 UTC"}, {4294967295, "2106-02-07 06:28:15 UTC"}};

TABLE_TEST(a_date_goes_both_ways, dates)
{
    struct tm date = date_from_seconds(row->seconds);
    assert_text(date_text(row->seconds).text, row->text);
    ck_assert_int_eq(date_to_seconds(&date), row->seconds);
}
