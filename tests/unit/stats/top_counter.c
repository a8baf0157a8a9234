#include "stats/top_counter.h"

#include <stdio.h>

#include "../support/unit.h"

TEST(frequent_texts_outlast_a_flood_of_rare_ones)
{
    struct top_counter top = {.lock = PTHREAD_MUTEX_INITIALIZER};
    struct buffer out = {0};
    for (int i = 0; i < 5000; i++) {
        char rare[16];
        snprintf(rare, sizeof rare, "rare%d", i);
        top_counter_add(&top, i < 3 ? "first" : i < 5 ? "second" : rare);
    }
    top_counter_write(&top, &(struct json){.out = &out}, "top");
    const char *text = take_text(&out);
    assert_has(text,
               "[{\"name\": \"first\", \"count\": 3}, {\"name\": \"second\", \"count\": 2}, ");
    ck_assert_uint_eq(occurrences(text, "name"), 10);
    top_counter_clear(&top);
}
