#include "server/tally.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/hash.h"

enum { SLOTS = 1024, WAYS = 8, LEADERS = 10 };

struct tally_slot {
    uint64_t count;
    char text[120];
};

void tally_add(struct tally *tally, const char *text)
{
    struct tally_slot fresh = {.count = 1};
    snprintf(fresh.text, sizeof fresh.text, "%.*s", (int)sizeof fresh.text - 1, text);
    size_t first = hash_quick(fresh.text, strlen(fresh.text)) % (SLOTS / WAYS) * (size_t)WAYS;
    pthread_mutex_lock(&tally->lock);
    if (tally->slots || (tally->slots = calloc(SLOTS, sizeof fresh))) {
        struct tally_slot *least = &tally->slots[first];
        struct tally_slot *slot = least;
        for (; slot < &tally->slots[first + WAYS] && strcmp(slot->text, fresh.text) != 0; slot++)
            if (slot->count < least->count)
                least = slot;
        if (slot < &tally->slots[first + WAYS])
            slot->count++;
        else
            *least = fresh;
    }
    pthread_mutex_unlock(&tally->lock);
}

void tally_write(struct tally *tally, struct json *json, const char *key)
{
    bool taken[SLOTS] = {false};
    json_open(json, key, '[');
    pthread_mutex_lock(&tally->lock);
    for (size_t place = 0; tally->slots && place < LEADERS; place++) {
        size_t best = SLOTS;
        for (size_t i = 0; i < SLOTS; i++)
            if (!taken[i] && tally->slots[i].count > (best < SLOTS ? tally->slots[best].count : 0))
                best = i;
        if (best == SLOTS)
            break;
        taken[best] = true;
        json_open(json, NULL, '{');
        json_string(json, "name", tally->slots[best].text);
        json_number(json, "count", tally->slots[best].count);
        json_close(json, '}');
    }
    pthread_mutex_unlock(&tally->lock);
    json_close(json, ']');
}

void tally_clear(struct tally *tally)
{
    pthread_mutex_lock(&tally->lock);
    free(tally->slots);
    tally->slots = NULL;
    pthread_mutex_unlock(&tally->lock);
}
