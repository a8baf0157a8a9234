#include "dns/writer.h"

#include <string.h>

#include "base/limits.h"

enum { POINTER = 0xc000, POINTER_MAX = 0x3fff };
/* Readers refuse a long chain of pointers; dnspython does past 16. */
enum { POINTERS_IN_A_NAME = 8 };

void writer_start(struct writer *writer, uint8_t *data, size_t limit)
{
    writer->data = data;
    writer->size = HEADER_SIZE;
    writer->limit = limit;
    memset(writer->counts, 0, sizeof writer->counts);
    writer->question = NULL;
    writer->keeps_case = false;
    writer->target_count = 0;
}

static inline uint8_t *claim(struct writer *writer, size_t size)
{
    if (writer->size + size > writer->limit)
        return NULL;
    writer->size += size;
    return writer->data + writer->size - size;
}

static inline bool put_bytes(struct writer *writer, const uint8_t *bytes, size_t size)
{
    uint8_t *room = claim(writer, size);
    if (room)
        memcpy(room, bytes, size);
    return room;
}

static inline bool put_pointer(struct writer *writer, size_t offset)
{
    uint8_t *room = claim(writer, 2);
    if (room)
        store_u16(room, (uint16_t)(POINTER | offset));
    return room;
}

static bool written_name_equals(const struct writer *writer, size_t offset, const uint8_t *name)
{
    for (const uint8_t *label = writer->data + offset; *name;
         name = name_parent(name), label = name_parent(label)) {
        if (*label >= 0xc0)
            label = writer->data + (load_u16(label) & POINTER_MAX);
        if (*label != *name ||
            (writer->keeps_case ? memcmp(label + 1, name + 1, *name) != 0
                                : !bytes_equal_ignoring_case(label + 1, name + 1, *name)))
            return false;
    }
    return true;
}

/* The offset of an equal name in the message, or 0. */
static size_t find_target(const struct writer *writer, const uint8_t *name, size_t length,
                          uint8_t *pointers)
{
    for (size_t i = 0; i < writer->target_count; i++)
        if (writer->targets[i].length == length &&
            written_name_equals(writer, writer->targets[i].offset, name)) {
            *pointers = writer->targets[i].pointers + 1;
            return writer->targets[i].offset;
        }
    return 0;
}

static bool put_name(struct writer *writer, const uint8_t *name)
{
    size_t length = name_length(name);
    size_t plain = 0;
    size_t target = 0;
    uint8_t pointers = 0;
    while (name[plain] && !(target = find_target(writer, name + plain, length - plain, &pointers)))
        plain += name[plain] + 1U;
    size_t start = writer->size;
    if (!put_bytes(writer, name, target ? plain : length) ||
        (target && !put_pointer(writer, target)))
        return false;
    for (size_t at = 0; at < plain && pointers < POINTERS_IN_A_NAME && start + at <= POINTER_MAX &&
                        writer->target_count < WRITER_TARGETS;
         at += name[at] + 1U) {
        writer->targets[writer->target_count].offset = (uint16_t)(start + at);
        writer->targets[writer->target_count].pointers = pointers;
        writer->targets[writer->target_count++].length = (uint8_t)(length - at);
    }
    return true;
}

static bool put_compressed_rdata(struct writer *writer, const struct rrtype *type,
                                 struct rdata rdata)
{
    struct cursor cursor = cursor_over(rdata.data, rdata.size);
    const struct field *field = type->fields;
    /* Where names follow other fields, they come last; so the rest after a name is one copy. */
    for (; field->kind != FIELD_NAME_COMPRESSED; field++)
        rdata_take_field(&cursor, field->kind);
    size_t at = cursor.at;
    if (!put_bytes(writer, rdata.data, at))
        return false;
    for (; field->kind == FIELD_NAME_COMPRESSED; field++) {
        if (!put_name(writer, rdata.data + at))
            return false;
        at += name_length(rdata.data + at);
    }
    return put_bytes(writer, rdata.data + at, rdata.size - at);
}

static bool put_records(struct writer *writer, const uint8_t *owner, struct rrset set,
                        uint16_t *count)
{
    const struct rrtype *type =
        set.type == TYPE_A || set.type == TYPE_AAAA ? NULL : rrtype_wire_layout(set.type);
    bool compressed = type && type->traits & RRTYPE_COMPRESSED;
    for (struct rdata rdata; rrset_next(&set, &rdata); ++*count) {
        if (owner == writer->question ? !put_pointer(writer, HEADER_SIZE)
                                      : !put_name(writer, owner))
            return false;
        uint8_t *head = claim(writer, 10);
        size_t start = writer->size;
        if (!head || !(compressed ? put_compressed_rdata(writer, type, rdata)
                                  : put_bytes(writer, rdata.data, rdata.size)))
            return false;
        store_u16(head, set.type);
        store_u16(head + 2, CLASS_IN);
        store_u32(head + 4, set.ttl);
        store_u16(head + 8, (uint16_t)(writer->size - start));
    }
    return true;
}

static bool take_back(struct writer *writer, size_t size)
{
    writer->size = size;
    while (writer->target_count && writer->targets[writer->target_count - 1].offset >= size)
        writer->target_count--;
    return false;
}

bool writer_add_rrset(struct writer *writer, enum section section, const uint8_t *owner,
                      struct rrset set)
{
    size_t start = writer->size;
    uint16_t count = writer->counts[section];
    if (!put_records(writer, owner, set, &count))
        return take_back(writer, start);
    writer->counts[section] = count;
    return true;
}

bool writer_add_question(struct writer *writer, const uint8_t *name, uint16_t type, uint16_t class)
{
    size_t start = writer->size;
    uint8_t *tail = NULL;
    /* Later questions are not compressed, which would change their letter case. */
    if (start == HEADER_SIZE ? put_name(writer, name) : put_bytes(writer, name, name_length(name)))
        tail = claim(writer, 4);
    if (!tail)
        return take_back(writer, start);
    store_u16(tail, type);
    store_u16(tail + 2, class);
    if (!writer->counts[SECTION_QUESTION]++ && *name)
        writer->question = name;
    return true;
}

bool writer_add_edns(struct writer *writer, unsigned rcode, bool dnssec_ok)
{
    uint8_t *record = claim(writer, EDNS_RECORD_SIZE);
    if (!record)
        return false;
    record[0] = 0;
    store_u16(record + 1, TYPE_OPT);
    store_u16(record + 3, LIMIT_EDNS_BYTES);
    store_u32(record + 5, (rcode >> 4) << 24 | (dnssec_ok ? EDNS_FLAG_DO : 0));
    store_u16(record + 9, 0);
    writer->options_at = writer->size;
    writer->counts[SECTION_ADDITIONAL]++;
    return true;
}

/* Returns the room for its data, or NULL. */
static uint8_t *add_option(struct writer *writer, uint16_t code, size_t size)
{
    uint8_t *option = claim(writer, OPTION_HEAD_SIZE + size);
    if (!option)
        return NULL;
    store_u16(writer->data + writer->options_at - 2, (uint16_t)(writer->size - writer->options_at));
    store_u16(option, code);
    store_u16(option + 2, (uint16_t)size);
    return option + OPTION_HEAD_SIZE;
}

void writer_add_cookie(struct writer *writer, const uint8_t *cookie, size_t size)
{
    uint8_t *room = add_option(writer, EDNS_OPTION_COOKIE, size);
    if (room)
        memcpy(room, cookie, size);
}

void writer_add_padding(struct writer *writer, size_t block)
{
    size_t size = (block - (writer->size + OPTION_HEAD_SIZE) % block) % block;
    uint8_t *room = add_option(writer, EDNS_OPTION_PADDING, size);
    if (room)
        memset(room, 0, size);
}

void writer_add_extended_error(struct writer *writer, enum extended_error code, const char *text)
{
    size_t start = writer->size + OPTION_HEAD_SIZE + 2;
    size_t length = strnlen(text, MAX_OF(writer->limit, start) - start);
    uint8_t *room = add_option(writer, EDNS_OPTION_ERROR, 2 + length);
    if (!room)
        return;
    store_u16(room, (uint16_t)code);
    memcpy(room + 2, text, length);
}

size_t writer_finish(struct writer *writer, uint16_t id, uint16_t flags)
{
    store_u16(writer->data, id);
    store_u16(writer->data + 2, flags);
    for (size_t section = 0; section < SECTION_COUNT; section++)
        store_u16(writer->data + 4 + section * 2, writer->counts[section]);
    return writer->size;
}

size_t write_query(uint8_t out[QUERY_MAX_SIZE], uint16_t id, uint16_t flags, const uint8_t *name,
                   uint16_t type, enum edns_use edns)
{
    struct writer writer;
    writer_start(&writer, out, QUERY_MAX_SIZE);
    writer_add_question(&writer, name, type, CLASS_IN);
    if (edns != EDNS_NONE)
        writer_add_edns(&writer, RCODE_NOERROR, edns == EDNS_DNSSEC);
    return writer_finish(&writer, id, flags);
}
