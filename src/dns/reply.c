#include "dns/reply.h"

#include <string.h>

#include "dns/writer.h"

enum { REPLY_PADDING_BLOCK = 468 }; /* RFC 8467 */

void reply_reset(struct reply *reply)
{
    reply->rcode = RCODE_NOERROR;
    reply->flags = 0;
    reply->error_text = NULL;
    reply->count = reply->settled = reply->scratch_used = 0;
}

void reply_add(struct reply *reply, enum section section, const uint8_t *owner, struct rrset set)
{
    if (!set.size)
        return;
    if (reply->count == REPLY_ITEMS)
        reply->flags |= FLAG_TC;
    else
        reply->items[reply->count++] = (struct reply_item){owner, set, (uint8_t)section, false};
}

void reply_add_optional(struct reply *reply, const uint8_t *owner, struct rrset set)
{
    /* Half the room is kept for what has to be there. */
    if (set.size && reply->count < REPLY_ITEMS / 2)
        reply->items[reply->count++] = (struct reply_item){owner, set, SECTION_ADDITIONAL, true};
}

bool reply_has(const struct reply *reply, const uint8_t *owner, struct rrset set)
{
    for (size_t i = 0; set.size && i < reply->count; i++) {
        const struct reply_item *item = &reply->items[i];
        if (item->set.type == set.type && item->set.size == set.size &&
            !memcmp(item->set.data, set.data, set.size) && name_equal(item->owner, owner))
            return true;
    }
    return false;
}

uint8_t *reply_take_room(struct reply *reply, size_t size)
{
    if (size > REPLY_SCRATCH_BYTES - reply->scratch_used)
        return NULL;
    reply->scratch_used += size;
    return reply->scratch + reply->scratch_used - size;
}

struct rrset reply_make_rrset(struct reply *reply, uint16_t type, uint32_t ttl, struct rdata rdata)
{
    size_t size = rdata.size + 2U;
    if (size > REPLY_SCRATCH_BYTES - reply->scratch_used) {
        reply->flags |= FLAG_TC;
        return (struct rrset){0};
    }
    uint8_t *data = reply->scratch + reply->scratch_used;
    reply->scratch_used += size;
    store_u16(data, rdata.size);
    memcpy(data + 2, rdata.data, rdata.size);
    return (struct rrset){data, ttl, (uint16_t)size, type};
}

struct rrset reply_make_soa(struct reply *reply, const uint8_t *zone, uint32_t ttl)
{
    const uint32_t numbers[] = {1, 3600, 1200, 604800, ttl};
    uint8_t data[2 * NAME_SIZE];
    size_t size = name_copy(data, zone);
    size += name_copy(data + size, (const uint8_t *)"\6nobody\7invalid");
    for (size_t i = 0; i < COUNT_OF(numbers); i++, size += 4)
        store_u32(data + size, numbers[i]);
    return reply_make_rrset(reply, TYPE_SOA, ttl, (struct rdata){data, (uint16_t)size});
}

void reply_fail(struct reply *reply, unsigned rcode, enum extended_error error, const char *text)
{
    reply->rcode = rcode;
    reply->flags &= FLAG_RA;
    reply->count = reply->settled;
    reply->error = error;
    reply->error_text = text;
}

static bool write_questions(struct writer *writer, const struct query *query, const uint8_t *wire,
                            size_t wire_size)
{
    const struct question *first = &query->question;
    if (!query->has_questions)
        return true;
    if (!writer_add_question(writer, first->name, first->type, first->class))
        return false;
    /* An error echoes one question at most (RFC 9619). */
    if (query->header.counts[SECTION_QUESTION] == 1 || query->rcode)
        return true;
    struct cursor cursor = {wire, wire_size, HEADER_SIZE, NULL};
    struct question question;
    for (size_t i = 0;
         i < query->header.counts[SECTION_QUESTION] && question_read(&cursor, &question); i++)
        if (i && !writer_add_question(writer, question.name, question.type, question.class))
            return false;
    return true;
}

static bool write_items(struct writer *writer, const struct reply *reply)
{
    for (enum section section = SECTION_ANSWER; section < SECTION_COUNT; section++) {
        for (size_t i = 0; i < reply->count; i++) {
            const struct reply_item *item = &reply->items[i];
            if (item->section == section &&
                !writer_add_rrset(writer, section, item->owner, item->set) && !item->optional)
                return false;
        }
    }
    return true;
}

size_t reply_write(const struct reply *reply, const struct query *query, const uint8_t *wire,
                   size_t wire_size, uint8_t *out, size_t limit)
{
    struct writer writer;
    size_t edns_size = EDNS_RECORD_SIZE + (query->has_cookie ? OPTION_HEAD_SIZE + COOKIE_SIZE : 0);
    writer_start(&writer, out, limit - (query->edns.present ? edns_size : 0));
    unsigned flags = FLAG_QR | reply->flags | (reply->rcode & FLAG_RCODE) |
                     (query->header.flags & (FLAG_OPCODE | FLAG_RD | FLAG_CD));
    if (!write_questions(&writer, query, wire, wire_size) || !write_items(&writer, reply))
        flags |= FLAG_TC;
    if (query->edns.present) {
        writer.limit = limit;
        writer_add_edns(&writer, reply->rcode, query->edns.dnssec_ok);
        if (query->has_cookie)
            writer_add_cookie(&writer, query->cookie, COOKIE_SIZE);
        if (reply->error_text)
            writer_add_extended_error(&writer, reply->error, reply->error_text);
        if (query->wants_padding)
            writer_add_padding(&writer, REPLY_PADDING_BLOCK);
    }
    return writer_finish(&writer, query->header.id, (uint16_t)flags);
}
