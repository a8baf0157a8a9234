#include "stats/recent.h"

#include <stdlib.h>

#include "os/clock.h"

void recent_init(struct recent *recent)
{
    uint64_t first = clock_nanoseconds() / 100;
    *recent = (struct recent){
        .lock = PTHREAD_MUTEX_INITIALIZER, .oldest = first, .next = first, .first = first};
}

bool recent_resize(struct recent *recent, uint32_t capacity)
{
    if (capacity == recent->capacity)
        return true;
    struct recent_query *ring = capacity ? calloc(capacity, sizeof *ring) : NULL;
    if (capacity && !ring)
        return false;
    pthread_mutex_lock(&recent->lock);
    struct recent_query *old = recent->ring;
    recent->oldest = MAX_OF(recent->oldest, recent->next - capacity);
    for (uint64_t number = recent->oldest; capacity && number < recent->next; number++)
        ring[number % capacity] = old[number % recent->capacity];
    recent->ring = ring;
    recent->capacity = capacity;
    pthread_mutex_unlock(&recent->lock);
    free(old);
    return true;
}

static void keep_answer(struct recent_query *slot, const struct reply *reply)
{
    struct rrset last = {0};
    for (const struct reply_item *item = reply->items; item < reply->items + reply->count; item++)
        if (item->section == SECTION_ANSWER && item->set.type != TYPE_RRSIG)
            last = item->set;
    size_t size = 0;
    while (size < last.size && size + 2 + load_u16(last.data + size) <= sizeof slot->answer)
        size += 2U + load_u16(last.data + size);
    if (size)
        memcpy(slot->answer, last.data, size);
    slot->answer_type = last.type;
    slot->answer_size = (uint8_t)size;
    slot->has_more = size < last.size;
}

void recent_add(struct recent *recent, const struct query_context *context,
                const struct question *question, const struct reply *reply,
                enum transport transport, uint64_t waited_ns)
{
    const struct block_match *block = context->source == SOURCE_BLOCKED ? &context->block : NULL;
    pthread_mutex_lock(&recent->lock);
    if (recent->capacity) {
        struct recent_query *slot = &recent->ring[recent->next++ % recent->capacity];
        recent->oldest = MAX_OF(recent->oldest, recent->next - recent->capacity);
        /* The unlocking waits for these stores, so the next slot is fetched ahead. */
        __builtin_prefetch(&recent->ring[recent->next % recent->capacity], 1);
        __builtin_prefetch(recent->ring[recent->next % recent->capacity].name, 1);
        slot->time_ns = context->now;
        slot->wait_us = (uint32_t)(waited_ns / 1000);
        slot->client = context->client;
        slot->list_hash = block && block->list ? block->list->hash : 0;
        slot->line = !block ? 0 : block->denial ? block->denial->line : block->line;
        slot->view_hash = context->seen->view ? context->seen->view->hash : 0;
        slot->type = question->type;
        slot->rcode = (uint16_t)reply->rcode;
        slot->source = (uint8_t)context->source;
        slot->transport = (uint8_t)transport;
        slot->block_cause = block ? (uint8_t)block->cause : 0;
        keep_answer(slot, reply);
        name_copy(slot->name, question->name);
    }
    pthread_mutex_unlock(&recent->lock);
}

void recent_range(struct recent *recent, uint64_t *oldest, uint64_t *next)
{
    pthread_mutex_lock(&recent->lock);
    *oldest = recent->oldest;
    *next = recent->next;
    pthread_mutex_unlock(&recent->lock);
}

bool recent_get(struct recent *recent, uint64_t number, struct recent_query *query)
{
    pthread_mutex_lock(&recent->lock);
    bool is_kept = number >= recent->oldest && number < recent->next;
    if (is_kept)
        *query = recent->ring[number % recent->capacity];
    pthread_mutex_unlock(&recent->lock);
    return is_kept;
}
