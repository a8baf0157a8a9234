#include "xfer/history.h"

#include "base/limits.h"
#include "dns/protocol.h"
#include "state/frames.h"
#include "zone/diff.h"

/* Comparing two unrelated versions of a larger zone would hold up the event loop. */
enum { MAX_COMPARED_RECORDS = 100000 };

struct step {
    uint32_t from_serial;
    size_t size;
};

static void add_record(void *context, const uint8_t *owner, struct rrset set, struct rdata rdata)
{
    struct buffer *out = context;
    if (set.type != TYPE_SOA && out->size <= (size_t)2 * LIMIT_HISTORY_BYTES)
        frames_add_set(out, owner, rrset_of_one(set, rdata));
}

static void drop_oldest(struct history *history)
{
    size_t size = BUFFER_ITEMS(&history->steps, struct step)->size;
    history->records.size -= size;
    history->steps.size -= sizeof(struct step);
    memmove(history->records.data, history->records.data + size, history->records.size);
    memmove(history->steps.data, history->steps.data + sizeof(struct step), history->steps.size);
}

void history_add(struct history *history, const struct zone *before, const struct zone *after)
{
    if (before->serial_use != SERIAL_FRESH ||
        !serial_is_after(zone_serial(after), zone_serial(before)) ||
        (after->record_count > MAX_COMPARED_RECORDS && !zone_shared_layer(before, after))) {
        history_free(history);
        return;
    }
    size_t start = history->records.size;
    frames_add_set(&history->records, zone_origin(before), before->soa);
    zone_records_not_in(before, after, add_record, &history->records);
    frames_add_set(&history->records, zone_origin(after), after->soa);
    zone_records_not_in(after, before, add_record, &history->records);
    buffer_add(&history->steps, &(struct step){zone_serial(before), history->records.size - start},
               sizeof(struct step));
    if (history->steps.failed || history->records.failed)
        history_free(history);
    while (history->records.size > LIMIT_HISTORY_BYTES)
        drop_oldest(history);
}

bool history_since(const struct history *history, uint32_t serial, struct buffer *out)
{
    size_t start = 0;
    for (size_t i = 0; i < BUFFER_COUNT(&history->steps, struct step); i++) {
        const struct step *step = BUFFER_ITEMS(&history->steps, struct step) + i;
        if (step->from_serial == serial) {
            buffer_add(out, history->records.data + start, history->records.size - start);
            return !out->failed;
        }
        start += step->size;
    }
    return false;
}

void history_free(struct history *history)
{
    buffer_free(&history->steps);
    buffer_free(&history->records);
}
