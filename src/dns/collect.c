#include "dns/collect.h"

#include <stdlib.h>

const struct record *message_find(const struct message *message, enum section section,
                                  const uint8_t *owner, uint16_t type)
{
    for (size_t i = 0; i < message->count; i++) {
        const struct record *record = &message->records[i];
        if (record_is(record, section, type) && (!owner || name_equal(record->owner, owner)))
            return record;
    }
    return NULL;
}

bool message_names_server(const struct message *message, enum section section, const uint8_t *zone,
                          const uint8_t *host)
{
    for (size_t i = 0; i < message->count; i++) {
        const struct record *record = &message->records[i];
        if (record_is(record, section, TYPE_NS) && name_equal(record->rdata.data, host) &&
            name_equal(record->owner, zone))
            return true;
    }
    return false;
}

static int compare_records(const void *left, const void *right)
{
    const struct record *a = left;
    const struct record *b = right;
    return rdata_compare(a->type, a->rdata, b->rdata);
}

static struct rrset collect(struct collector *collector, enum section section, const uint8_t *owner,
                            uint16_t type, uint16_t covered)
{
    struct buffer *packed = &collector->packed;
    collector->members.size = packed->size = 0;
    uint32_t ttl = TTL_MAX;
    for (size_t i = 0; i < collector->message->count; i++) {
        const struct record *record = &collector->message->records[i];
        if (!record_is(record, section, type) ||
            (covered && load_u16(record->rdata.data) != covered) ||
            !name_equal(record->owner, owner))
            continue;
        buffer_add(&collector->members, record, sizeof *record);
        ttl = record->ttl > TTL_MAX ? 0 : MIN_OF(ttl, record->ttl); /* RFC 2181, section 8 */
    }
    struct record *members = BUFFER_ITEMS(&collector->members, struct record);
    size_t count = BUFFER_COUNT(&collector->members, struct record);
    if (count > 1 && rrtype_has(type, RRTYPE_SINGLETON))
        count = 1;
    if (count > 1)
        qsort(members, count, sizeof *members, compare_records);
    for (size_t i = 0; i < count; i++) {
        if (i && !compare_records(&members[i - 1], &members[i]))
            continue;
        buffer_add_u16(packed, members[i].rdata.size);
        buffer_add(packed, members[i].rdata.data, members[i].rdata.size);
    }
    if (collector_failed(collector) || packed->size > UINT16_MAX)
        return (struct rrset){0};
    return (struct rrset){packed->data, ttl, (uint16_t)packed->size, type};
}

struct rrset collect_rrset(struct collector *collector, enum section section, const uint8_t *owner,
                           uint16_t type)
{
    return collect(collector, section, owner, type, 0);
}

struct rrset collect_signatures(struct collector *collector, enum section section,
                                const uint8_t *owner, uint16_t covered)
{
    return covered ? collect(collector, section, owner, TYPE_RRSIG, covered) : (struct rrset){0};
}

bool collector_failed(const struct collector *collector)
{
    return collector->members.failed || collector->packed.failed;
}

void collector_free(struct collector *collector)
{
    buffer_free(&collector->members);
    buffer_free(&collector->packed);
}
