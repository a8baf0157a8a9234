#include "policy/schedule.h"

enum { DAYS = 7, EVERY_DAY = 0x7f };

/* Any start of its name will do, from three letters. DAYS if it is none. */
static unsigned parse_day(struct text text)
{
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    char word[12];
    unsigned day = 0;
    text = text_trim(text);
    while (day < DAYS && !(text.length >= 3 && text_to_string(text, word, sizeof word) &&
                           text_starts_with(text_of(names[day]), word)))
        day++;
    return day;
}

static bool parse_days(struct text text, uint8_t *days)
{
    while (text.length) {
        struct text range = text_take_until(&text, ',');
        bool has_end = text_has(range, '-');
        unsigned day = parse_day(text_take_until(&range, '-'));
        unsigned last = has_end ? parse_day(range) : day;
        if (day == DAYS || last == DAYS)
            return false;
        for (*days |= (uint8_t)(1U << last); day != last; day = (day + 1) % DAYS)
            *days |= (uint8_t)(1U << day);
    }
    return true;
}

static bool parse_time(struct text text, uint32_t *seconds)
{
    uint64_t hour;
    uint64_t minute;
    text = text_trim(text);
    if (!text_to_number(text_take_until(&text, ':'), 24, &hour) || text.length != 2 ||
        !text_to_number(text, hour == 24 ? 0 : 59, &minute))
        return false;
    *seconds = (uint32_t)(hour * 3600 + minute * 60);
    return true;
}

bool span_parse(struct text text, struct span *span, struct problem *problem)
{
    size_t digit = 0;
    text = text_trim(text);
    while (digit < text.length && !is_digit(text.data[digit]))
        digit++;
    struct text hours = text_from(text, digit);
    uint32_t end = SECONDS_PER_DAY;
    *span = (struct span){.days = digit ? 0 : EVERY_DAY};
    if (!text.length || !parse_days(text_trim(text_before(text, digit)), &span->days))
        problem_describe(problem, "'%.*s' has no days that are known", TEXT_ARGS(text));
    else if (hours.length && (!parse_time(text_take_until(&hours, '-'), &span->start) ||
                              !parse_time(hours, &end) || span->start == SECONDS_PER_DAY))
        problem_describe(problem, "'%.*s' needs a start and an end, from 00:00 to 24:00",
                         TEXT_ARGS(text));
    else if (end == span->start)
        problem_describe(problem, "'%.*s' ends when it starts; a whole day is 00:00-24:00",
                         TEXT_ARGS(text));
    else
        span->length = end > span->start ? end - span->start : end + SECONDS_PER_DAY - span->start;
    return span->length ||
           problem_fix(problem, "write \"Mon-Fri 20:00-07:00\", \"Sat,Sun\" or \"22:00-06:00\"");
}

uint32_t second_of_week(int64_t local_time)
{
    /* 1970 began on a Thursday. */
    return (uint32_t)((local_time + INT64_C(10) * SECONDS_PER_DAY) % SECONDS_PER_WEEK);
}

uint32_t schedule_wait(const struct schedule *schedule, uint32_t second_of_week)
{
    uint32_t wait = schedule->count ? SECONDS_PER_WEEK : 0;
    for (size_t i = 0; i < schedule->count; i++) {
        const struct span *span = &schedule->spans[i];
        for (uint32_t day = 0; day < DAYS; day++) {
            uint32_t since =
                (second_of_week + SECONDS_PER_WEEK - day * SECONDS_PER_DAY - span->start) %
                SECONDS_PER_WEEK;
            if (span->days >> day & 1)
                wait = MIN_OF(wait, since < span->length ? 0 : SECONDS_PER_WEEK - since);
        }
    }
    return wait;
}
