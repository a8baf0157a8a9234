#include "xfer/receiver.h"

#include "base/limits.h"
#include "presentation/name_text.h"
#include "zone/layer.h"

void receiver_init(struct receiver *receiver, const uint8_t *origin, struct zone *old)
{
    *receiver = (struct receiver){.old = old};
    builder_init(&receiver->builder, origin);
}

void receiver_free(struct receiver *receiver)
{
    builder_free(&receiver->builder);
    changeset_free(&receiver->changes);
}

static uint32_t ttl_of(const struct record *record)
{
    return record->ttl > TTL_MAX ? 0 : record->ttl;
}

static void add_to_whole(struct receiver *receiver, const struct record *record)
{
    builder_add(&receiver->builder, builder_owner(&receiver->builder, record->owner), record->type,
                ttl_of(record), record->rdata, (struct place){0});
}

static bool change(struct receiver *receiver, const struct record *record, struct problem *problem)
{
    struct change *set =
        changeset_open(&receiver->changes, receiver->old, record->owner, record->type,
                       record->type == TYPE_RRSIG ? load_u16(record->rdata.data) : 0);
    if (!set || (record->type == TYPE_RRSIG && !set->covered))
        return problem_set(problem, set ? "a signature covers no type" : "out of memory");
    if (receiver->state == RECEIVING_REMOVALS)
        return change_remove(set, record->rdata) ||
               problem_set(problem, "it removes a record of %s that our copy does not have",
                           name_display(record->owner).text);
    set->data.size *= record->type != TYPE_SOA;
    set->ttl = ttl_of(record);
    return change_add(set, record->rdata) ||
           problem_set(problem, "the records of %s do not fit a message",
                       name_display(record->owner).text);
}

static bool take_soa(struct receiver *receiver, const struct record *record,
                     struct problem *problem)
{
    uint32_t serial = soa_serial(record->rdata);
    switch (receiver->state) {
    case RECEIVING_NOTHING_YET:
        receiver->final_serial = serial;
        receiver->serial = receiver->old ? zone_serial(receiver->old) : 0;
        receiver->state = !receiver->old                              ? RECEIVING_WHOLE
                          : serial_is_after(serial, receiver->serial) ? RECEIVING_UNDECIDED
                                                                      : RECEIVED_NO_NEWS;
        add_to_whole(receiver, record);
        return true;
    case RECEIVING_REMOVALS:
        receiver->state = RECEIVING_ADDITIONS;
        receiver->serial = serial;
        return change(receiver, record, problem);
    case RECEIVING_WHOLE:
        receiver->state = RECEIVED_ALL;
        return serial == receiver->final_serial ||
               problem_set(problem, "it starts with one serial and ends with another");
    default:
        if (serial != receiver->serial)
            return problem_set(problem, "its changes do not follow on from serial %u",
                               receiver->serial);
        receiver->is_incremental = true;
        receiver->state = serial == receiver->final_serial ? RECEIVED_ALL : RECEIVING_REMOVALS;
        return true;
    }
}

static bool take_record(struct receiver *receiver, const struct record *record,
                        struct problem *problem)
{
    const uint8_t *origin = receiver->builder.origin;
    receiver->bytes += name_length(record->owner) + record->rdata.size + sizeof(struct change);
    if (receiver->bytes > LIMIT_TRANSFER_BYTES)
        return problem_set(problem, "the zone is larger than the limit of %d MiB",
                           LIMIT_TRANSFER_BYTES >> 20);
    if (receiver->state == RECEIVED_ALL)
        return problem_set(problem, "there are records after its end");
    if (record->class != CLASS_IN || !rrtype_is_data(record->type) ||
        !name_is_within(record->owner, origin) ||
        (record->type == TYPE_SOA && !name_equal(record->owner, origin)))
        return problem_set(problem, "%s %s does not belong in the zone",
                           name_display(record->owner).text, rrtype_text(record->type).text);
    if (record->type == TYPE_SOA)
        return take_soa(receiver, record, problem);
    if (receiver->state == RECEIVING_NOTHING_YET)
        return problem_set(problem, "it does not start with the SOA record");
    if (receiver->is_incremental)
        return change(receiver, record, problem);
    receiver->state = RECEIVING_WHOLE;
    add_to_whole(receiver, record);
    return true;
}

bool receiver_take(struct receiver *receiver, const struct message *message,
                   struct problem *problem)
{
    for (size_t i = 0; i < message->count && receiver->state != RECEIVED_NO_NEWS; i++)
        if (message->records[i].section == SECTION_ANSWER &&
            !take_record(receiver, &message->records[i], problem))
            return false;
    return message->header.counts[SECTION_ANSWER] ||
           problem_set(problem, "a message has no records");
}

struct zone *receiver_finish(struct receiver *receiver, struct problem *problem)
{
    struct zone *zone = receiver->is_incremental ? zone_change(receiver->old, &receiver->changes)
                                                 : builder_finish(&receiver->builder);
    problem_describe(problem, "out of memory");
    for (const struct builder_record *record = NULL;
         zone && (record = builder_next_record(&receiver->builder, record));) {
        if (record->role == RECORD_OVERFLOW) {
            problem_describe(problem, "a record set does not fit a message");
            zone_release(zone);
            return NULL;
        }
    }
    return zone;
}
