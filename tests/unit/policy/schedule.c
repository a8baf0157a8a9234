#include "policy/schedule.h"

#include "../support/unit.h"

enum { MON, TUE, WED, THU, FRI, SAT, SUN, HOUR = 3600 };

static const struct {
    const char *span;
    uint32_t day, hour, hours_to_wait;
} moments[] = {
    {"Mon-Fri 20:00-07:00", MON, 19, 1},
    {"Mon-Fri 20:00-07:00", MON, 20, 0},
    {"Mon-Fri 20:00-07:00", MON, 6, 14},
    {"Mon-Fri 20:00-07:00", SAT, 6, 0},
    {"Mon-Fri 20:00-07:00", SAT, 7, 61},
    {"Sun 21:00-06:00", MON, 5, 0},
    {"Sun 21:00-24:00", MON, 0, 165},
    {" saturday , SUN ", SUN, 23, 0},
    {"Fri-Mon", SUN, 12, 0},
    {"Fri-Mon", THU, 23, 1},
    {"22:00 - 6:00", WED, 6, 16},
    {"00:00-24:00", TUE, 0, 0},
};

TABLE_TEST(a_span_belongs_to_the_day_on_which_it_starts, moments)
{
    struct span span;
    struct problem problem;
    ck_assert(span_parse(text_of(row->span), &span, &problem));
    ck_assert_uint_eq(schedule_wait(&(struct schedule){&span, 1, ""},
                                    row->day * SECONDS_PER_DAY + row->hour * HOUR) /
                          HOUR,
                      row->hours_to_wait);
}

static const struct exchange_row mistakes[] = {
    {"", "no days"},
    {"Mo 10:00-11:00", "no days"},
    {"Mon- 10:00-11:00", "no days"},
    {"Mon 10:00", "a start and an end"},
    {"10-11", "a start and an end"},
    {"24:00-01:00", "a start and an end"},
    {"10:00-24:01", "a start and an end"},
    {"10:60-11:00", "a start and an end"},
    {"10:00-10:00", "ends when it starts"},
};

TABLE_TEST(a_mistake_is_named, mistakes)
{
    struct span span;
    struct problem problem;
    ck_assert(!span_parse(text_of(row->question), &span, &problem));
    assert_has(problem.what, row->answer);
}

TEST(the_week_begins_on_monday)
{
    ck_assert_uint_eq(second_of_week(1797811200), 0); /* 21 December 2026 */
    ck_assert_uint_eq(second_of_week(-1), THU * SECONDS_PER_DAY - 1);
}
