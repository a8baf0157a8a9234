#include "stats/top_counter.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/hash.h"

enum { SLOTS = 1024, WAYS = 8, SHOWN = 10 };

struct top_slot {
    uint64_t count;
    char text[120];
};

void top_counter_add(struct top_counter *top, const char *text)
{
    struct top_slot fresh = {.count = 1};
    snprintf(fresh.text, sizeof fresh.text, "%.*s", (int)sizeof fresh.text - 1, text);
    size_t first = hash_quick(fresh.text, strlen(fresh.text)) % (SLOTS / WAYS) * (size_t)WAYS;
    pthread_mutex_lock(&top->lock);
    if (top->slots || (top->slots = calloc(SLOTS, sizeof fresh))) {
        struct top_slot *least = &top->slots[first];
        struct top_slot *slot = least;
        for (; slot < &top->slots[first + WAYS] && strcmp(slot->text, fresh.text) != 0; slot++)
            if (slot->count < least->count)
                least = slot;
        if (slot < &top->slots[first + WAYS])
            slot->count++;
        else
            *least = fresh;
    }
    pthread_mutex_unlock(&top->lock);
}

void top_counter_write(struct top_counter *top, struct json *json, const char *key)
{
    bool taken[SLOTS] = {false};
    json_open(json, key, '[');
    pthread_mutex_lock(&top->lock);
    for (size_t place = 0; top->slots && place < SHOWN; place++) {
        size_t best = SLOTS;
        for (size_t i = 0; i < SLOTS; i++)
            if (!taken[i] && top->slots[i].count > (best < SLOTS ? top->slots[best].count : 0))
                best = i;
        if (best == SLOTS)
            break;
        taken[best] = true;
        json_open(json, NULL, '{');
        json_string(json, "name", top->slots[best].text);
        json_number(json, "count", top->slots[best].count);
        json_close(json, '}');
    }
    pthread_mutex_unlock(&top->lock);
    json_close(json, ']');
}

void top_counter_clear(struct top_counter *top)
{
    pthread_mutex_lock(&top->lock);
    free(top->slots);
    top->slots = NULL;
    pthread_mutex_unlock(&top->lock);
}
