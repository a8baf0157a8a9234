/* The most frequent of some texts, in fixed memory that it owns. Any thread may use it. A rare text
 * gives way to a new one, so counts are lower bounds. Start with only `lock` set. For use inside
 * stats/. */
#pragma once

#include <pthread.h>

#include "base/json.h"

struct top_counter {
    pthread_mutex_t lock;
    struct top_slot *slots; /* made when first needed */
};

void top_counter_add(struct top_counter *top, const char *text);
/* Adds a list of the most frequent, each with `name` and `count`. */
void top_counter_write(struct top_counter *top, struct json *json, const char *key);
void top_counter_clear(struct top_counter *top);
