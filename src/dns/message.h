/* Reads a message: piece by piece without allocating, as workers do, or whole into a struct message
 * that owns its records. Any thread may call it. */
#pragma once

#include "base/buffer.h"
#include "dns/protocol.h"
#include "dns/rdata.h"

struct header {
    uint16_t id, flags;
    uint16_t counts[SECTION_COUNT];
};

static inline unsigned header_opcode(const struct header *header)
{
    return (header->flags & FLAG_OPCODE) >> 11;
}

struct question {
    uint16_t type, class;
    uint8_t name[NAME_SIZE];
};

/* What comes before a record's data. */
struct record_head {
    uint16_t type, class, size;
    uint32_t ttl;
    uint8_t owner[NAME_SIZE];
};

struct edns {
    bool present, dnssec_ok;
    uint8_t version, extended_rcode;
    uint16_t udp_size;
    struct rdata options; /* points into the message */
};

bool header_read(struct cursor *cursor, struct header *header);
bool question_read(struct cursor *cursor, struct question *question);
bool record_head_read(struct cursor *cursor, struct record_head *head);
/* Reads the data of an OPT record, and checks that it is the only one and in its place. */
bool edns_read(struct cursor *cursor, const struct record_head *head, enum section section,
               struct edns *edns);
/* Takes the next option from a cursor over edns.options. */
bool edns_next_option(struct cursor *options, uint16_t *code, struct rdata *value);

/* The first option with that code. */
bool edns_find_option(const struct edns *edns, uint16_t code, struct rdata *value);
/* The first Extended DNS Error, whose text is the sender's and may hold any bytes. */
bool edns_find_error(const struct edns *edns, uint16_t *code, struct text *text);

struct record {
    const uint8_t *owner;
    struct rdata rdata;
    uint32_t ttl;
    uint16_t type, class;
    enum section section;
};

/* Owns its records, but not edns.options. */
struct message {
    struct header header;
    struct edns edns;
    unsigned rcode;         /* with the bits from EDNS */
    struct record *records; /* the questions too, with no data; not the OPT record */
    size_t count;
    const char *fault; /* where reading stopped; what came before it is kept */
    size_t fault_at;
    size_t tsig_at; /* the offset of a TSIG record that comes last; otherwise 0 */
    struct buffer record_storage, data_storage;
};

/* Call message_free whether or not it succeeds. */
bool message_parse(struct message *message, const uint8_t *wire, size_t size);
void message_free(struct message *message);
