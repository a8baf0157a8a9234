#include "dns/message.h"

bool header_read(struct cursor *cursor, struct header *header)
{
    header->id = cursor_u16(cursor);
    header->flags = cursor_u16(cursor);
    for (int section = 0; section < SECTION_COUNT; section++)
        header->counts[section] = cursor_u16(cursor);
    return !cursor->fault;
}

bool question_read(struct cursor *cursor, struct question *question)
{
    cursor_name(cursor, question->name);
    question->type = cursor_u16(cursor);
    question->class = cursor_u16(cursor);
    return !cursor->fault;
}

bool record_head_read(struct cursor *cursor, struct record_head *head)
{
    cursor_name(cursor, head->owner);
    head->type = cursor_u16(cursor);
    head->class = cursor_u16(cursor);
    head->ttl = cursor_u32(cursor);
    head->size = cursor_u16(cursor);
    return !cursor->fault;
}

bool edns_next_option(struct cursor *options, uint16_t *code, struct rdata *value)
{
    if (!cursor_left(options))
        return false;
    *code = cursor_u16(options);
    value->size = cursor_u16(options);
    value->data = cursor_take(options, value->size);
    return !options->fault;
}

bool edns_find_option(const struct edns *edns, uint16_t code, struct rdata *value)
{
    struct cursor options = cursor_over(edns->options.data, edns->options.size);
    for (uint16_t found; edns_next_option(&options, &found, value);)
        if (found == code)
            return true;
    return false;
}

bool edns_find_error(const struct edns *edns, uint16_t *code, struct text *text)
{
    struct rdata value;
    if (!edns_find_option(edns, EDNS_OPTION_ERROR, &value) || value.size < 2)
        return false;
    *code = load_u16(value.data);
    *text = (struct text){(const char *)value.data + 2, value.size - 2U};
    return true;
}

bool edns_read(struct cursor *cursor, const struct record_head *head, enum section section,
               struct edns *edns)
{
    if (edns->present)
        return cursor_fail(cursor, "a second OPT record");
    if (section != SECTION_ADDITIONAL)
        return cursor_fail(cursor, "an OPT record outside the additional section");
    *edns = (struct edns){.present = true,
                          .dnssec_ok = head->ttl & EDNS_FLAG_DO,
                          .version = (uint8_t)(head->ttl >> 16),
                          .extended_rcode = (uint8_t)(head->ttl >> 24),
                          .udp_size = head->class};
    if (head->owner[0])
        return cursor_fail(cursor, "an OPT record whose name is not the root");
    const uint8_t *data = cursor_take(cursor, head->size);
    if (!data)
        return false;
    struct cursor options = cursor_over(data, head->size);
    uint16_t code;
    for (struct rdata value; edns_next_option(&options, &code, &value);) {
    }
    /* Another version may lay its options out in another way. */
    if (options.fault)
        return edns->version != 0 ||
               cursor_fail(cursor, "an EDNS option runs past the end of its record");
    edns->options = (struct rdata){data, head->size};
    return true;
}

static void read_question(struct message *message, struct cursor *cursor)
{
    struct question question;
    if (!question_read(cursor, &question))
        return;
    buffer_add(&message->data_storage, question.name, name_length(question.name));
    struct record record = {
        .type = question.type, .class = question.class, .section = SECTION_QUESTION};
    buffer_add(&message->record_storage, &record, sizeof record);
}

static void read_record(struct message *message, struct cursor *cursor, enum section section)
{
    struct record_head head;
    size_t head_at = cursor->at;
    if (!record_head_read(cursor, &head))
        return;
    message->tsig_at = head.type == TYPE_TSIG && section == SECTION_ADDITIONAL ? head_at : 0;
    if (head.type == TYPE_OPT) {
        edns_read(cursor, &head, section, &message->edns);
        return;
    }
    struct buffer *data = &message->data_storage;
    buffer_add(data, head.owner, name_length(head.owner));
    size_t start = data->size;
    /* The table describes class IN, which an update removes as NONE. Other data stays opaque. */
    bool is_described = head.class == CLASS_IN || (head.class == CLASS_NONE && head.size);
    if (!rdata_unpack(cursor, is_described ? head.type : 0, head.size, data))
        return;
    struct record record = {.rdata.size = (uint16_t)(data->size - start),
                            .ttl = head.ttl,
                            .type = head.type,
                            .class = head.class,
                            .section = section};
    buffer_add(&message->record_storage, &record, sizeof record);
}

/* The storage may move while it grows, so pointers into it are set last. */
static void link_records(struct message *message)
{
    message->records = BUFFER_ITEMS(&message->record_storage, struct record);
    message->count = BUFFER_COUNT(&message->record_storage, struct record);
    const uint8_t *at = message->data_storage.data;
    for (size_t i = 0; i < message->count; i++) {
        struct record *record = &message->records[i];
        record->owner = at;
        record->rdata.data = at + name_length(at);
        at = record->rdata.data + record->rdata.size;
    }
}

bool message_parse(struct message *message, const uint8_t *wire, size_t size)
{
    *message = (struct message){0};
    struct cursor cursor = cursor_over(wire, size);
    header_read(&cursor, &message->header);
    for (enum section section = SECTION_QUESTION; section < SECTION_COUNT; section++) {
        for (size_t i = 0; i < message->header.counts[section] && !cursor.fault; i++) {
            if (section == SECTION_QUESTION)
                read_question(message, &cursor);
            else
                read_record(message, &cursor, section);
        }
    }
    if (message->record_storage.failed || message->data_storage.failed)
        cursor_fail(&cursor, "out of memory");
    else
        link_records(message);
    message->rcode =
        (unsigned)message->edns.extended_rcode << 4 | (message->header.flags & FLAG_RCODE);
    message->fault = cursor.fault;
    message->fault_at = cursor.at;
    return !cursor.fault;
}

void message_free(struct message *message)
{
    buffer_free(&message->record_storage);
    buffer_free(&message->data_storage);
}
