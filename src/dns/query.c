#include "dns/query.h"

static void read_sections(struct query *query, struct cursor *cursor)
{
    const uint16_t *counts = query->header.counts;
    struct question other;
    for (size_t i = 0; i < counts[SECTION_QUESTION] && !cursor->fault; i++)
        question_read(cursor, i ? &other : &query->question);
    query->has_questions = counts[SECTION_QUESTION] && !cursor->fault;
    for (enum section section = SECTION_ANSWER; section < SECTION_COUNT; section++) {
        struct record_head head;
        for (size_t i = 0, at = cursor->at; i < counts[section] && record_head_read(cursor, &head);
             i++, at = cursor->at) {
            if (query->tsig_at || (head.type == TYPE_TSIG && section != SECTION_ADDITIONAL))
                cursor_fail(cursor, "a TSIG record that does not come last");
            if (head.type == TYPE_TSIG)
                query->tsig_at = at;
            if (head.type == TYPE_OPT)
                edns_read(cursor, &head, section, &query->edns);
            else
                cursor_take(cursor, head.size);
        }
    }
    if (cursor_left(cursor))
        cursor_fail(cursor, "there are bytes after the last record");
}

static void turn_down(struct query *query, unsigned rcode, const char *reason)
{
    query->rcode = rcode;
    query->reason = reason;
}

bool query_parse(struct query *query, const uint8_t *wire, size_t size)
{
    struct cursor cursor = cursor_over(wire, size);
    if (!header_read(&cursor, &query->header) || query->header.flags & FLAG_QR)
        return false;
    query->edns = (struct edns){0};
    query->rcode = RCODE_NOERROR;
    query->tsig_at = 0;
    read_sections(query, &cursor);
    unsigned opcode = header_opcode(&query->header);
    query->has_cookie = query->wants_padding = false;
    query->is_empty =
        !query->has_questions && !cursor.fault && !query->tsig_at && opcode == OPCODE_QUERY;
    if (opcode != OPCODE_QUERY && opcode != OPCODE_NOTIFY && opcode != OPCODE_UPDATE)
        turn_down(query, RCODE_NOTIMP, "only queries, NOTIFY and updates are served");
    else if (cursor.fault)
        turn_down(query, RCODE_FORMERR, cursor.fault);
    else if (query->edns.version)
        turn_down(query, RCODE_BADVERS, NULL);
    else if (!query->has_questions)
        turn_down(query, RCODE_FORMERR, "the query has no question");
    else if (query->header.counts[SECTION_ANSWER] && opcode == OPCODE_QUERY)
        turn_down(query, RCODE_FORMERR, "the query has an answer section");
    return true;
}
