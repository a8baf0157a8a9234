/* The most frequent of some texts, in fixed memory. Safe from any thread. A rare text gives way to
 * a new one, so counts are lower bounds. Start with only `lock` set. */
#pragma once

#include <pthread.h>

#include "base/json.h"

struct tally {
    pthread_mutex_t lock;
    struct tally_slot *slots; /* made when first needed */
};

void tally_add(struct tally *tally, const char *text);
/* Adds a list of the leaders, each with `name` and `count`. */
void tally_write(struct tally *tally, struct json *json, const char *key);
void tally_clear(struct tally *tally);
