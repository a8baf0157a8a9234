/* Names, records and messages, from text and back. */
#include <stdlib.h>

#include "presentation/encoding.h"
#include "presentation/rdata_text.h"
#include "unit.h"

const uint8_t *wire_name(const char *text)
{
    static uint8_t names[8][NAME_SIZE];
    static size_t next;
    struct problem problem;
    uint8_t *name = names[next++ % 8];
    ck_assert_msg(name_parse(text_of(text), NAME_ROOT, name, &problem), "%s", problem.what);
    return name;
}

struct cursor hex_bytes(const char *hex)
{
    static struct buffer bytes;
    bytes.size = 0;
    ck_assert(encoding_decode(ENCODING_HEX, text_of(hex), &bytes));
    return cursor_over(bytes.data, bytes.size);
}

static struct rdata rdata_from(uint16_t type, struct text text)
{
    struct buffer tokens = {0};
    struct buffer data = {0};
    struct problem problem;
    ck_assert(token_split(text, &tokens));
    struct rdata_parser parser = {.type = type,
                                  .tokens = BUFFER_ITEMS(&tokens, struct token),
                                  .count = BUFFER_COUNT(&tokens, struct token),
                                  .origin = NAME_ROOT,
                                  .out = &data,
                                  .problem = &problem};
    ck_assert_msg(!parser.count || rdata_parse(&parser), "%s", problem.what);
    buffer_free(&tokens);
    uint16_t size = (uint16_t)data.size;
    return (struct rdata){(const uint8_t *)take_text(&data), size};
}

struct record record_from(const char *line)
{
    struct text rest = text_of(line);
    struct text owner = text_take_word(&rest);
    struct record record = {.class = CLASS_IN};
    struct buffer name = {0};
    const uint8_t *wire = wire_name(printed("%.*s", (int)owner.length, owner.data));
    buffer_add(&name, wire, name_length(wire));
    record.owner = (const uint8_t *)take_text(&name);
    ck_assert_msg(text_to_duration(text_take_word(&rest), UINT32_MAX, &record.ttl), "%s", line);
    struct text word = text_take_word(&rest);
    if (rest.length && (text_is(word, "ANY") || text_is(word, "NONE"))) {
        record.class = text_is(word, "ANY") ? CLASS_ANY : CLASS_NONE;
        word = text_take_word(&rest);
    }
    ck_assert_msg(rrtype_parse(word, &record.type), "%s", line);
    record.rdata = rdata_from(record.type, rest);
    return record;
}

struct rrset rrset_from(const struct record *record)
{
    struct buffer data = {0};
    buffer_add_u16(&data, record->rdata.size);
    buffer_add(&data, record->rdata.data, record->rdata.size);
    return (struct rrset){(const uint8_t *)take_text(&data), record->ttl,
                          (uint16_t)(record->rdata.size + 2), record->type};
}

static void add_section(struct buffer *wire, enum section section, const char *lines)
{
    uint16_t count = 0;
    for (struct text rest = text_of(lines); rest.length; count++) {
        struct text line = text_take_line(&rest);
        struct record record = record_from(printed("%.*s", (int)line.length, line.data));
        buffer_add(wire, record.owner, name_length(record.owner));
        buffer_add_u16(wire, record.type);
        buffer_add_u16(wire, record.class);
        if (section == SECTION_QUESTION)
            continue;
        buffer_add_u32(wire, record.ttl);
        buffer_add_u16(wire, record.rdata.size);
        buffer_add(wire, record.rdata.data, record.rdata.size);
    }
    store_u16(wire->data + 4 + 2 * (size_t)section, count);
}

struct buffer message_from(uint16_t flags, const char *question, const char *answer,
                           const char *authority)
{
    struct buffer wire = {0};
    buffer_add_u16(&wire, 7);
    buffer_add_u16(&wire, flags);
    buffer_add(&wire, (uint8_t[8]){0}, 8);
    add_section(&wire, SECTION_QUESTION, replaced(question, " ", " 0 "));
    add_section(&wire, SECTION_ANSWER, answer);
    add_section(&wire, SECTION_AUTHORITY, authority);
    ck_assert(buffer_reserve(&wire, 1024));
    at_end(free, wire.data);
    return wire;
}

static void free_message(void *message)
{
    message_free(message);
    free(message);
}

const struct message *parsed_message(const uint8_t *wire, size_t size)
{
    struct buffer copy = {0};
    struct message *message = malloc(sizeof *message);
    at_end(free_message, message);
    buffer_add(&copy, wire, size);
    ck_assert_msg(message_parse(message, (const uint8_t *)take_text(&copy), size), "%s",
                  message->fault);
    return message;
}

const char *section_text(const struct message *message, enum section section)
{
    struct buffer out = {0};
    for (size_t i = 0; i < message->count; i++) {
        const struct record *record = &message->records[i];
        if (record->section != section)
            continue;
        record_print(&out, record->owner, record->ttl, record->type, record->rdata);
        buffer_add_u8(&out, '\n');
    }
    return replaced(replaced(take_text(&out), "\tIN\t", " "), "\t", " ");
}
